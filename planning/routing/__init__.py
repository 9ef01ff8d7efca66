"""Every router and placer that searches."""
