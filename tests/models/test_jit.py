"""A kernel runs whatever has become of its cache."""

import subprocess
import sys

import numba
import pytest

import hybridcli
from hybridcli.models.jit import kernel


def double(x):
    return 2 * x


def run():
    """Whether a fresh copy of the kernel came from the cache."""
    compiled = kernel()(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [run(), run()] == [False, True]
    return tmp_path


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-20], lambda data: bytes(len(data))],
    ids=["empty", "cut short", "zeros"],
)
def test_a_damaged_cache_is_made_again(cache, suffix, damage):
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [False, True]


def test_a_cache_that_cannot_be_mended_is_done_without(cache):
    (index,) = cache.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert [run(), run()] == [False, False]


@pytest.mark.parametrize("method", ["auto", "aicc", "bayes", "pelt"])
def test_a_new_process_runs_cached_kernels_without_the_compiler(method):
    fit = f"hybridcli.fit([i % 7 + i // 40 for i in range(80)], method={method!r}).sigma"
    script = f"import hybridcli, sys; print({fit}, 'numba.np.random.generator_core' in sys.modules)"
    here = hybridcli.fit([i % 7 + i // 40 for i in range(80)], method=method).sigma
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [
        b"%r" % here,
        b"False",
    ]
