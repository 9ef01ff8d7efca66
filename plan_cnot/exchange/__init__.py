"""Handing problems to outside solvers, and taking their answers back."""
