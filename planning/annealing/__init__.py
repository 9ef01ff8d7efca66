"""What drives the annealers of windows, in plain Python."""
