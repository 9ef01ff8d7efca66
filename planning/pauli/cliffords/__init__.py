"""Searches for one Clifford operator, from both ends."""
