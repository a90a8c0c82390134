"""The paper's hierarchical model, sampled in time and memory linear in the readings.

    y = line + phi * integrated Wiener process + sum of steps g + N(0, sigma^2)
    g[j] ~ N(0, sigma^2 tau[j])        tau[j] ~ Exp(rate lam^2 / 2)
    lam^2 ~ Gamma(10, rate 1)          phi^2 ~ InvGamma(2, 5e-5)          p(sigma^2) ~ 1 / sigma^2

docs/bayes.md describes the sampler and its diagnostics.
"""

import math
from dataclasses import dataclass

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.errors import SettingError
from hybridcli.models.bayes.chains import BATCHES, lay_out, run
from hybridcli.models.bayes.diagnostics import ESS_LIMIT, RHAT_LIMIT, Summary, summarise
from hybridcli.models.bayes.state import LAM2_RATE, LAM2_SHAPE, Chains, Design
from hybridcli.models.bayes.tally import Histograms, histograms, quantile
from hybridcli.models.bends import standard_bends
from hybridcli.models.lanes import LANES
from hybridcli.models.result import Fit, Options

PHI2_SCALE = 5e-5
MOST_DOUBLINGS = 3
MOST_WORK = 2e8
"""No further run starts that would take a chain past so many sweeps times readings."""


@dataclass(frozen=True)
class _Posterior:
    """Of n - 1 steps, the logarithms of sigma, rho and lam^2, and n residuals, in that order."""

    summary: Summary
    tally: Histograms
    rhat: float
    ess: float

    @property
    def converged(self) -> bool:
        return self.rhat <= RHAT_LIMIT and self.ess >= ESS_LIMIT


def fit_bayes(y: Floats, t: Floats, options: Options) -> Fit:
    """The posterior mean, with 95% intervals for each step and for the fitted curve."""
    _check(options)
    z, unit = standard_bends(y, t)
    if not unit:
        return _straight(y)
    prior = PHI2_SCALE * min(max(options.scale / unit, 1e-30), 1e30) ** 2 / options.stretch**3
    posterior = _sample(lay_out(z, np.diff(t), prior), options)
    return _describe(posterior, y, unit)


def _check(options: Options) -> None:
    if options.chains < 1:
        raise SettingError(f"chains must be 1 or more, not {options.chains}.")
    if not 0 <= options.burn_in < options.draws:
        raise SettingError(
            f"A burn-in of {options.burn_in} does not fit in chains of {options.draws} draws. "
            "Make it 0 or more, and shorter than the chains."
        )


def _start(n: int, options: Options) -> list[Chains]:
    """Chains spread over the whole of the paper's omega grid and beyond the prior of lam^2."""
    random = np.random.default_rng(int(options.seed) % 2**64)
    groups = []
    for _ in range(0, options.chains, LANES):
        places = (np.arange(LANES) + random.random((2, LANES))) / LANES
        rho = 2 ** (-4 - 12 * places[0]) / options.stretch**4
        lam2 = LAM2_SHAPE / LAM2_RATE * 10 ** (2 * random.permutation(places[1]) - 1)
        tau = np.full((n - 1, LANES), 2 / lam2)
        stream = random.bit_generator.random_raw(1)
        groups.append(Chains(rho, lam2, np.ones(LANES), tau, np.ones((2, LANES)), stream))
    return groups


def _sample(design: Design, options: Options) -> _Posterior:
    """Run the chains; while they disagree, call it all burn-in and run on for twice as long."""
    n = design.z.size + 2
    groups = _start(n, options)
    # Every batch gets two draws at least, however short the chains asked for.
    half = max(math.ceil((options.draws - options.burn_in) / 2), 2 * BATCHES)
    pilot = _burn_in(design, groups, options.burn_in)
    posterior = _draw(design, groups, options.chains, pilot, half)
    done = options.draws
    for _ in range(MOST_DOUBLINGS):
        half *= 2
        done += 2 * half
        if posterior.converged or done * n > MOST_WORK:
            break
        posterior = _draw(design, groups, options.chains, posterior.summary, half)
    return posterior


def _burn_in(design: Design, groups: list[Chains], sweeps: int) -> Summary:
    """Tune the proposals, boldly and then finely. The second half shows where the draws lie."""
    rows, half = 2 * design.z.size + 6, max(math.ceil(sweeps / 2), 2 * BATCHES)
    blank = histograms(np.zeros(rows), np.ones(rows))
    moments = np.zeros((2, len(groups), 3, rows, LANES))
    for k, group in enumerate(groups):
        run(design, group, half, 0.5, blank, 0, moments[0, k])
        run(design, group, half, 0.15, blank, 0, moments[1, k])
    return summarise(blank.centre, moments[1:], LANES * len(groups), half, BATCHES)


def _draw(
    design: Design, groups: list[Chains], chains: int, pilot: Summary, half: int
) -> _Posterior:
    """Run each chain for two halves. Lanes beyond the last chain run along, uncounted."""
    tally = histograms(pilot.mean, pilot.sd)
    moments = np.zeros((2, len(groups), 3, pilot.mean.size, LANES))
    for k, group in enumerate(groups):
        for out in moments[:, k]:
            run(design, group, half, 0.0, tally, min(chains - k * LANES, LANES), out)
    summary = summarise(tally.centre, moments, chains, half, BATCHES)
    watched = design.z.size + 4  # The steps and the three parameters.
    rhat, ess = summary.rhat[:watched].max(), summary.ess[:watched].min()
    return _Posterior(summary, tally, float(rhat), float(ess))


def _describe(posterior: _Posterior, y: Floats, unit: float) -> Fit:
    n, mean = y.size, posterior.summary.mean
    steps, residuals = slice(n - 1), slice(n + 2, None)
    sigma, rho, lam2 = map(math.exp, mean[n - 1 : n + 2])
    low, high = (unit * quantile(posterior.tally, p) for p in (0.025, 0.975))
    rough = np.concatenate(([0.0], unit * np.cumsum(mean[steps])))
    return Fit(
        trend=y - unit * mean[residuals] - rough,
        rough=rough,
        steps=unit * mean[steps],
        lam=2 * unit * sigma * math.sqrt(lam2),
        omega=1 / rho,
        edf=min(float(np.sum((posterior.summary.sd[residuals] / sigma) ** 2)), float(n)),
        sigma=unit * sigma,
        steps_low=low[steps],
        steps_high=high[steps],
        fitted_low=y - high[residuals],
        fitted_high=y - low[residuals],
        rhat=posterior.rhat,
        ess=posterior.ess,
        converged=posterior.converged,
    )


def _straight(y: Floats) -> Fit:
    """Readings on a line leave nothing to sample: no steps, and no noise."""
    steps = np.zeros(max(y.size - 1, 0))
    return Fit(
        trend=y.copy(),
        rough=np.zeros(y.size),
        steps=steps,
        lam=0.0,
        omega=0.0,
        edf=float(min(y.size, 2)),
        sigma=0.0,
        steps_low=steps.copy(),
        steps_high=steps.copy(),
        fitted_low=y.copy(),
        fitted_high=y.copy(),
    )
