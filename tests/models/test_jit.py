"""A kernel runs whatever has become of its cache."""

import numba
import pytest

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
