"""Dense layers of two-qubit terms, built on parities of two qubits and so without swaps."""
