import re

import numba
import numpy as np
import pytest

from support.assembly import HOT_LOOPS, VECTOR_MULTIPLY, generated_code
from swaycast.kernels.lanes import WIDTH, larger, load, magnitude, smaller, store, table


@numba.njit
def combine(rows):
    for lane in range(0, rows.shape[1], WIDTH):
        a, b = load(rows, 0, lane), load(rows, 1, lane)
        store(rows, 2, lane, larger(magnitude(a) * 2 - b, 0.5) + smaller(a, b) * (1 - a))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_packs_compute_what_numpy_does(dtype):
    rows = np.random.default_rng(0).standard_normal((3, 48)).astype(dtype)
    combine(rows)
    a, b, result = rows
    expected = np.maximum(np.abs(a) * 2 - b, 0.5) + np.minimum(a, b) * (1 - a)
    np.testing.assert_allclose(result, expected, atol=1e-5)


def test_a_table_holds_whole_packs_on_cache_lines():
    for count in (1, 16, 100):
        rows = table(3, count, 2.0)
        assert rows.shape == (3, -(-count // 16) * 16)
        assert rows.ctypes.data % 64 == 0
        assert (rows == 2).all()


@pytest.mark.parametrize("kernel", HOT_LOOPS, ids=lambda kernel: kernel.__name__)
def test_hot_loops_use_vector_instructions_of_no_one_processor(kernel):
    llvm, assembly = generated_code(kernel)
    assert VECTOR_MULTIPLY.search(assembly)
    # LLVM itself lowers numba's reference counting to the host's atomics.
    assert not re.search(r"llvm\.x86\.(?!atomic)", llvm)
