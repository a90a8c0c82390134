import numba
import numpy as np
import pytest
from scipy import signal

from hybridcli.models.bayes.diagnostics import summarise
from hybridcli.models.bayes.tally import count, histograms, quantile
from hybridcli.models.lanes import LANES


def summary_of(halves, batches=8):
    """``halves`` has the shape (8 half chains, draws, quantities)."""
    length = halves.shape[1]
    means = halves.reshape(len(halves), batches, length // batches, -1).mean(axis=2)
    moments = [halves.sum(1), (halves**2).sum(1), (means**2).sum(1) * length / batches]
    moments = np.reshape(moments, (3, 2, 1, LANES, -1)).transpose(1, 2, 0, 4, 3).copy()
    return summarise(np.zeros(halves.shape[2]), moments, LANES, length, batches)


def test_rhat_is_the_textbook_one():
    random = np.random.default_rng(0)
    halves = random.normal(size=(8, 40, 5)) + random.normal(0, 0.5, (8, 1, 5))
    within, between = halves.var(1, ddof=1).mean(0), halves.mean(1).var(0, ddof=1)
    expected = np.sqrt((within * 39 / 40 + between) / within)
    assert summary_of(halves).rhat == pytest.approx(expected)


@pytest.mark.parametrize("memory", [0.0, 0.5, 0.8])
def test_ess_is_that_of_an_autoregression(memory):
    noise = np.random.default_rng(0).normal(size=(8, 400, 100))
    ess = summary_of(signal.lfilter([1], [1, -memory], noise, axis=1)).ess
    assert np.median(ess) == pytest.approx(3200 * (1 - memory) / (1 + memory), rel=0.15)


def test_a_chain_apart_or_stuck_fails_both_checks():
    halves = np.random.default_rng(0).normal(size=(8, 400, 2))
    halves[:2, :, 0] += 3
    halves[:, :, 1] = np.arange(8)[:, None]
    summary = summary_of(halves)
    assert (summary.rhat > 1.3).all() and np.isfinite(summary.rhat).all()
    assert (summary.ess < 110).all()


@numba.njit
def count_all(tally, draws, chains):
    bins = np.empty(draws.shape[1:], np.int32)
    for i in range(len(draws)):
        count(tally, draws[i], chains, bins)


@pytest.mark.parametrize(("shift", "stretch", "error"), [(0, 1, 0.05), (1, 0.7, 0.1), (0, 3, 0.1)])
def test_quantiles_match_sorting_even_after_a_poor_pilot(shift, stretch, error):
    random, shape = np.random.default_rng(0), (2000, LANES)
    laws = [random.normal(5, 0.01, shape), random.laplace(size=shape), random.gamma(9, size=shape)]
    draws = np.stack(laws, axis=1)
    draws[:, :, 3] = 1e9  # A lane that is not counted.
    used = draws[:, :, :3]
    sd = used.std(axis=(0, 2))
    tally = histograms(used.mean(axis=(0, 2)) + shift * sd, stretch * sd)
    count_all(tally, draws, 3)
    for p in (0.025, 0.5, 0.975):
        assert (np.abs(quantile(tally, p) - np.quantile(used, p, axis=(0, 2))) < error * sd).all()
