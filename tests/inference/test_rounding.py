import jax
import numpy as np
import pytest

from ndmdnd_jax.inference.numerics import rounding


def factors(rows, seed):
    values = np.exp(np.random.default_rng(seed).uniform(-20, 20, (rows, 64)))
    return values.astype(np.float32)


def test_values_keep_eight_binary_digits():
    values = np.append(factors(50, 0), np.float32([0, 1, 1e20]))
    short = np.asarray(jax.jit(rounding.shortened)(values))
    np.testing.assert_allclose(short, values, rtol=2.0**-8)
    assert not (np.frexp(short)[0] * 2**8 % 1).any()


@pytest.mark.parametrize("in_16_bits", [False, True])
def test_the_product_adds_no_error_of_its_own(monkeypatch, in_16_bits):
    monkeypatch.setattr(rounding, "_cpu_multiplies_bfloat16", lambda: in_16_bits)

    @jax.jit
    def multiply(left, right):
        left, right = rounding.shortened(left), rounding.shortened(right)
        return left, right, rounding.row_products(left, right)

    left, right, found = (np.float64(each) for each in multiply(factors(128, 1), factors(64, 2)))
    np.testing.assert_allclose(found, left @ right.T, rtol=64 * 2.0**-24)
