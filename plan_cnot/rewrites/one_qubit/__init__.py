"""Arithmetic on one-qubit gates, for block resynthesis and the change of basis."""
