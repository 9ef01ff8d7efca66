"""Coupling graphs."""
