"""What to solve: matrices, devices, circuits, tasks and plans."""
