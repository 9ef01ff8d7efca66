"""Swaps for a schedule that ignores the graph, with what commutes taken in any order."""
