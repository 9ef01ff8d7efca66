"""The plan-cnot command."""
