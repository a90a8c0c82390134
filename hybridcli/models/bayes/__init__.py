"""The paper's hierarchical model and its Gibbs sampler."""
