"""The engines side by side, on the same slices."""
