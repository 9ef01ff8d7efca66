"""Clifford operators and stabiliser states, as plain circuits.

A Pauli string is spelled here with a sign and then one of IXYZ for each qubit from 0: "-XIZ".
"""
