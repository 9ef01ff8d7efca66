"""Heuristic search across a whole circuit."""
