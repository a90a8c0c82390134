"""Logistic regression that stays finite when the outcomes are perfectly separated."""

import numpy as np

from hybridcli.arrays import Floats

_MOST_STEPS = 500


def fit_logistic(design: Floats, hits: Floats, trials: Floats) -> Floats:
    """The coefficients for ``hits`` out of ``trials`` at each row of ``design``, by Firth's method.

    It maximises the log likelihood plus half the log determinant of the information. With many
    trials that changes next to nothing, but a method that always or never hits has an answer.
    """

    def penalised(beta: Floats) -> tuple[float, Floats]:
        """The objective, and the scoring step that raises it."""
        odds = design @ beta
        log_p, log_q = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
        p, weight = np.exp(log_p), trials * np.exp(log_p + log_q)
        information = design.T @ (weight[:, None] * design)
        inverse = np.linalg.pinv(information)
        leverage = weight * ((design @ inverse) * design).sum(axis=1)
        gradient = design.T @ (hits - trials * p + leverage * (0.5 - p))
        value = hits @ log_p + (trials - hits) @ log_q + np.linalg.slogdet(information)[1] / 2
        return float(value), inverse @ gradient

    beta = np.zeros(design.shape[1])
    value, step = penalised(beta)
    for _ in range(_MOST_STEPS):
        if np.abs(step).max() < 1e-9:
            break
        new_value, new_step = penalised(beta + step)
        if new_value > value:
            beta, value, step = beta + step, new_value, new_step
        else:
            step = step / 2
    return beta
