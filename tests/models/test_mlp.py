import numpy as np
import pytest

from swaycast.models.mlp import Mlp

RANDOM = np.random.default_rng(0)
PARTS = [RANDOM.standard_normal(shape) for shape in ((5, 3), (5, 7), 7, (7, 3), 3)]
NETWORK = Mlp(-np.ones(5), np.ones(5), *PARTS)


@pytest.mark.parametrize("rows", [(), (0,), (20,)])
def test_it_follows_its_formula_for_one_row_or_many(rows):
    linear, inner, inner_bias, outer, bias = PARTS
    features = RANDOM.standard_normal((*rows, 5))
    x = features.clip(-1, 1)
    expected = x @ linear + np.tanh(x @ inner + inner_bias) @ outer + bias
    np.testing.assert_allclose(NETWORK(features), expected, strict=True)


def test_rows_of_another_length_are_refused():
    with pytest.raises(ValueError, match="reshape"):
        NETWORK(np.zeros((2, 10)))
