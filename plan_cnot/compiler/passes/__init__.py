"""Each pass takes a unit and a budget to a new unit, which it gives a certificate."""
