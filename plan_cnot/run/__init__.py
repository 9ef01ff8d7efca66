"""What every run has: its settings, engines, clock, record and delivery."""
