"""Builds a schedule afresh from a list of Pauli terms, with one beam over the whole list."""
