from itertools import combinations, pairwise

import numpy as np
import pytest

from hybridcli.cycles.decision import best_path


def gain(scores, rows):
    stations = [-1, *rows, len(scores) - 1]
    return sum(scores[b, min(b - a - 1, scores.shape[1] - 1)] for a, b in pairwise(stations))


@pytest.mark.parametrize("width", [1, 3, 12])
@pytest.mark.parametrize("seed", range(8))
def test_the_best_path_beats_every_other(seed, width):
    size = 1 + seed
    scores = np.random.default_rng(seed).normal(-1, 2, (size, width))
    choices = [c for n in range(size) for c in combinations(range(size - 1), n)]
    assert gain(scores, best_path(scores)) == pytest.approx(max(gain(scores, c) for c in choices))
