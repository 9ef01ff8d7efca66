"""Search in the Pauli frame, where one-qubit Cliffords are free."""
