"""Bounded reachability: a unified-planning problem as SAT or QBF."""
