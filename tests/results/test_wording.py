import numpy as np
import pytest

from hbkl.results.wording import bound, number, shortened, with_error


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (number(2.5e6), "2.5e6"),
        (number(-1.23456789e-10, 3), "-1.23e-10"),
        (number(-0.0), "0"),
        (number(3e-9, scale=1.0), "0"),
        (bound(0.0101), "0.011"),
        (with_error(-0.20678812, 2.51e-5), "-0.206788 ± 2.6e-5"),
        (with_error(3e-12, 2.65e-7), "0 ± 2.7e-7"),
        (shortened("thickness=0.25,\n\x1bp=4", 14), "thickne…x1bp=4"),
    ],
)
def test_spelling(found, expected):
    assert found == expected


def test_a_printed_interval_contains_the_computed_one():
    random = np.random.default_rng(0)
    for _ in range(2000):
        value = float(random.normal() * 10 ** random.uniform(-20, 20))
        error = abs(value) * 10 ** random.uniform(-11, 2)
        middle, half = map(float, with_error(value, error).split("±"))
        assert abs(middle - value) + error <= half * (1 + 1e-4) < 1.2 * error
