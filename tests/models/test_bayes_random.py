import numba
import numpy as np
import pytest
from scipy import stats

from hybridcli.models.bayes import variates
from hybridcli.models.bayes.variates import gamma, normal, uniform

fill_normal = numba.njit(lambda stream, out: variates.fill_normal(stream, out))
fill_uniform = numba.njit(lambda stream, out: variates.fill_uniform(stream, out))


def stream(seed):
    return np.array([seed], np.uint64)


def filled(fill, source, size):
    out = np.empty(size, np.float32)
    fill(source, out)
    return out.astype(float)


def splitmix(seed, size):
    for _ in range(size):
        seed = (seed + 0x9E3779B97F4A7C15) % 2**64
        bits = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield bits ^ bits >> 31


@pytest.mark.parametrize("seed", [0, 2**63, 2**64 - 1])
def test_the_polynomials_match_an_exact_box_muller(seed):
    bits = list(splitmix(seed, 5000))
    low, high = (np.array([b >> shift & 2**31 - 1 for b in bits]) for shift in (0, 32))
    radius, angle = np.sqrt(-2 * np.log((low + 0.5) / 2**31)), (high + 0.5) / 2**31 * np.pi / 2
    exact = np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])
    assert np.abs(filled(fill_normal, stream(seed), 10_000)) == pytest.approx(exact, abs=3e-5)


def test_normals_are_normal_out_to_the_tails():
    x = filled(fill_normal, stream(1), 2_000_000)
    assert stats.kstest(x[::4], "norm").pvalue > 0.01
    assert x.var() == pytest.approx(1, abs=0.003)
    for cut in (2, 3, 4):
        expected = x.size * stats.norm.sf(cut)
        for count in ((x > cut).sum(), (x < -cut).sum()):
            assert abs(count - expected) < 3.5 * np.sqrt(expected)


def test_neighbours_pairs_and_later_calls_are_independent():
    source = stream(2)
    x, y = filled(fill_normal, source, 200_000).reshape(2, -1)
    later = filled(fill_normal, source, 200_000)[:100_000]
    u = stats.norm.ppf(filled(fill_uniform, source, 100_000))
    for other in (y, np.roll(x, 1), np.roll(x, 4), later, u):
        table = np.histogram2d(stats.norm.cdf(x), stats.norm.cdf(other), 10, [[0, 1]] * 2)[0]
        assert stats.chisquare(table.ravel()).pvalue > 0.001


@numba.njit
def singles(source, shape):
    return [(uniform(source), normal(source), gamma(source, shape)) for _ in range(20_000)]


@pytest.mark.parametrize("shape", [1.0, 2.5, 209.0, 1e5])
def test_single_draws_follow_their_distributions(shape):
    draws = np.array(singles(stream(3), shape)).T
    for x, law in zip(draws, (stats.uniform, stats.norm, stats.gamma(shape)), strict=True):
        assert stats.kstest(x, law.cdf).pvalue > 0.001
