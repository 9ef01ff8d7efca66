"""What every package shares: matrices, circuits, devices, tasks, plans, budgets and errors."""
