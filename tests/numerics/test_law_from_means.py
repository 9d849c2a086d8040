"""The law that stands in for given means."""

import numpy as np
import pytest
from scipy.special import eval_legendre

from orthorun.errors import InputError
from orthorun.numerics.law_from_means import law_with_means


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("angles", [[0], [np.pi], [1], [1e-3], [0.3, -2], [0.1, 1, 2, -2.5, 3]])
@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_means_of_any_angles_are_met_even_on_the_edge(dimension, angles, count):
    def means(angles, weights):
        n = np.arange(1, count + 1)[:, None]
        if dimension == 3:
            return [list(eval_legendre(n, np.cos(angles)) @ weights), []]
        return [list(np.cos(n * angles) @ weights), list(np.sin(n * angles) @ weights)]

    given = means(np.array(angles), np.full(len(angles), 1 / len(angles)))
    law = law_with_means(*given, dimension)
    assert law.weights.min() >= 0
    assert np.concatenate(means(law.angles, law.weights)) == pytest.approx(np.concatenate(given), abs=1e-9)


def test_without_sines_left_and_right_are_alike():
    assert law_with_means([0.5, -0.5], [], 2).mean(1, 2) == pytest.approx(0.5)


@pytest.mark.parametrize(
    "means", [([0.9, 0], [], 2), ([0.8], [0.8], 2), ([0, -0.51], [], 3), ([0.5, -0.50001], [], 2), ([1, 1, 0.9], [], 3)]
)
def test_means_that_no_law_has_are_refused(means):
    with pytest.raises(InputError, match="no turning law"):
        law_with_means(*means)
