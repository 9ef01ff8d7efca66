"""Rewrites of plain circuits, which the compiler's passes and the optimizer share."""
