"""Rewrites that run around planning."""
