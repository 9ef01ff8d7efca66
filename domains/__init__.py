"""Each kind of task as a unified-planning problem."""
