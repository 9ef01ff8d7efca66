"""Planners that run as programs of their own, such as Fast Downward."""
