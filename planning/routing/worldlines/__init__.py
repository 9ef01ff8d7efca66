"""Places and routes by annealing the way that each qubit takes through a fixed number of steps."""
