"""Optimal search for one matrix."""
