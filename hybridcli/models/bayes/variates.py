"""Random numbers that compile to vector instructions.

A stream is an array of one uint64: the counter of a SplitMix64 generator. Each output is a hash
of the counter, so a loop has no chain of dependence. Normals come from the Box-Muller transform
in single precision, with polynomials for the logarithm, sine and cosine, since a call into the
maths library would stop the loop from vectorising. They reach 6.6 standard deviations.
"""

import math

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import NDArray

from hybridcli.models.jit import inlined

Stream = NDArray[uint64]
Singles = NDArray[float32]

_STRIDE = uint64(0x9E3779B97F4A7C15)
_ROOT_HALF_BITS = 0x3F3504F3
_LOG = tuple(float32(2 / k) for k in (1, 3, 5, 7))
_SINE = tuple(float32((-1) ** k / math.factorial(2 * k + 1)) for k in range(4))
_COSINE = tuple(float32((-1) ** k / math.factorial(2 * k)) for k in range(4))


@inlined
def _hash(counter: uint64) -> uint64:
    bits = (counter ^ (counter >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@inlined
def _unit(bits: uint64) -> float32:
    """The low 31 bits as a number in (0, 1]."""
    return (float32(int32(bits & uint64(0x7FFFFFFF))) + float32(0.5)) * float32(2.0**-31)


@inlined
def _cubic(c: tuple[float32, ...], x: float32) -> float32:
    return c[0] + x * (c[1] + x * (c[2] + x * c[3]))


@inlined
def _log(x: float32) -> float32:
    """Splits off the power of two, which leaves a quick series about 1."""
    bits = float32(x).view(int32)
    power = int32(bits - _ROOT_HALF_BITS) >> 23
    rest = int32(bits - (power << 23)).view(float32)
    s = (rest - float32(1)) / (rest + float32(1))
    return float32(int32(power)) * float32(math.log(2)) + s * _cubic(_LOG, s * s)


@inlined
def _normal_pair(bits: uint64) -> tuple[float32, float32]:
    radius = np.sqrt(abs(_log(_unit(bits))))
    # Turned by 45 degrees, this angle covers a quadrant; the two spare bits choose which.
    angle = (_unit(bits >> uint64(32)) - float32(0.5)) * float32(math.pi / 2)
    sine, cosine = angle * _cubic(_SINE, angle * angle), _cubic(_COSINE, angle * angle)
    x, y = radius * (cosine - sine), radius * (cosine + sine)
    return (-x if bits & uint64(1 << 31) else x), (-y if bits >> uint64(63) else y)


@inlined
def fill_normal(stream: Stream, out: Singles) -> None:
    """Fill a flat array of even length with standard normals."""
    counter, half = stream[0], out.size // 2
    first, second = out[:half], out[half:]
    for i in range(half):
        counter += _STRIDE
        first[i], second[i] = _normal_pair(_hash(counter))
    stream[0] = counter


@inlined
def fill_uniform(stream: Stream, out: Singles) -> None:
    """Fill a flat array with uniforms on (0, 1]."""
    counter = stream[0]
    for i in range(out.size):
        counter += _STRIDE
        out[i] = _unit(_hash(counter))
    stream[0] = counter


@inlined
def _next(stream: Stream) -> uint64:
    stream[0] += _STRIDE
    return _hash(stream[0])


@inlined
def uniform(stream: Stream) -> float:
    return np.float64(_unit(_next(stream)))


@inlined
def normal(stream: Stream) -> float:
    return np.float64(_normal_pair(_next(stream))[0])


@inlined
def gamma(stream: Stream, shape: float) -> float:
    """A gamma variate of rate 1 and shape at least 1, by Marsaglia and Tsang's method."""
    d = shape - 1 / 3
    while True:
        x, u = normal(stream), uniform(stream)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and (u < 1 - 0.0331 * x**4 or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return d * v
