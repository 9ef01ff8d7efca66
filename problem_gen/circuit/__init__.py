"""Circuits, and the ways to cut them into tasks."""
