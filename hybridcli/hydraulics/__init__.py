"""Headloss and flow -> headloss at one reference flow, and how the plant is run."""
