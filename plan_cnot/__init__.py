"""Take CNOT gates out of quantum circuits by planning."""
