"""The paper's hybrid smoother and its exact solver."""
