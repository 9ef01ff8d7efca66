"""Checks of results, in code that the engines do not share."""
