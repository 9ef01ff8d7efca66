"""`compile` inside other toolkits: `tket.PlanCnotPass` and `cirq.PlanCnotTransformer`."""
