"""Text becomes the nearest double, and a double the shortest text, just as in Python."""

import io
import math
import random
from decimal import Decimal

import numpy as np
import pytest

from .command import all_pairs, run


def any_doubles(rng):
    return [repr(math.ldexp(rng.random(), rng.randint(-1074, 1023))) for _ in range(3000)]


def moderate_doubles(rng):
    values = [math.ldexp(rng.random(), rng.randint(-16, 52)) for _ in range(5000)]
    return [form % value for value in values for form in ("%r", "%.18e", "-%.6f", "%.3E")]


def few_bits(rng):
    """These can lie halfway between two shortest texts."""
    bits = [rng.getrandbits(rng.randint(1, 53)) for _ in range(10_000)]
    return [repr(math.ldexp(value, -rng.randint(0, 30))) for value in bits]


def powers_and_their_neighbours(_):
    powers = [2.0**n for n in range(-20, 65)] + [10.0**n for n in range(-6, 24)] + [5e-324]
    return [repr(math.nextafter(power, to)) for power in powers for to in (0, power, math.inf)]


def near_halfway(rng):
    values = [math.ldexp(1 + rng.random(), rng.randint(-12, 60)) for _ in range(4000)]
    halves = [Decimal(value) + Decimal(math.ulp(value)) / 2 for value in values]
    return [format(Decimal(f"{half:.{n}e}"), "f") for half in halves for n in (16, 17, 18, 25)]


def random_digits(rng):
    def digits(most):
        return "".join(rng.choices("000123456789", k=rng.randint(1, most)))

    endings = ["", "", "e+07", "e-12", "e-30", "e5", "e-105"]
    return [f"{digits(rng.choice([1, 21]))}.{digits(26)}{rng.choice(endings)}" for _ in range(9000)]


@pytest.mark.parametrize(
    "make",
    [
        any_doubles,
        moderate_doubles,
        few_bits,
        powers_and_their_neighbours,
        near_halfway,
        random_digits,
    ],
)
def test_numbers_are_read_and_written_exactly(tmp_path, make):
    texts = make(random.Random(1))
    (tmp_path / "origin").write_text("0\n")
    texts = [
        f"{text}.0" if text.lstrip("-").isdigit() else text for text in texts
    ]  # These may round.
    outcome = all_pairs("--metric", "chebyshev", "-", tmp_path / "origin", data="\n".join(texts))
    for text, (_, _, written) in zip(texts, outcome.rows, strict=True):
        value = abs(float(text))
        assert float(written) == value, text
        assert written == repr(value) or not 1e-4 <= value < 1e15


@pytest.mark.parametrize("form", ["table", "obj", "npy"])
@pytest.mark.parametrize("value", [2**53, 2**53 + 1, 2**53 + 2, -(2**60) - 1, -(2**63), 2**63 - 1])
def test_an_integer_that_would_be_rounded_is_refused(form, value):
    array = io.BytesIO()
    np.save(array, np.array([[0, 0, 0], [0, value, 0]], np.int64))
    data = {
        "table": f"0,0,0\n0,{value},0\n",
        "obj": f"v 0 0 0\nv 0 {value} 0\n",
        "npy": array.getvalue(),
    }
    outcome = run("closest", "-", data=data[form], status=int(float(value) != value))
    if outcome.status:
        assert "round" in outcome.errors
    else:
        assert float(outcome.rows[0][2]) == abs(value)
