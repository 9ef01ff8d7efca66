"""Shortens a schedule by annealing, in which a move replans a small window of it."""
