"""The paper's two-step baselines: CUSUM, EWMA and PELT."""
