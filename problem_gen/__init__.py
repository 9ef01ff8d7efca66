"""Where tasks come from: generators, named devices, and the slices of a circuit."""
