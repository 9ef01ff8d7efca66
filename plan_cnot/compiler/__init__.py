"""`compile`: every method in turn, on whichever circuit is best by then."""
