"""Short circuits that prepare stabiliser states, and encoders."""
