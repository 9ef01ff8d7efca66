from cnot_core.circuit.delays import delay_seconds

__all__ = ["delay_seconds"]
