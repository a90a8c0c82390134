"""The headloss command: a thin layer on the pipeline."""
