"""Circuits, their gates and their measures."""
