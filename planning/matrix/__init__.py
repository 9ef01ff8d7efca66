"""Heuristic search for one matrix."""
