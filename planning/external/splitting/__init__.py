"""Large tasks as many small calls of one outside planner: subgoals first, then windows."""
