"""Many inputs at once, on this machine or a cluster."""
