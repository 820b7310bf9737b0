import jax
import numpy as np
from scipy.stats import entropy

from ndmdnd_jax.inference.summary import _entropy


def test_the_entropy_is_the_same_to_the_last_bit_in_any_order_of_the_slots():
    rng = np.random.default_rng(0)
    sizes = np.pad(rng.integers(1, 900, 12, np.int32), (0, 52))
    [found] = {float(jax.jit(_entropy)(rng.permutation(sizes))) for _ in range(100)}
    np.testing.assert_allclose(found, entropy(sizes), rtol=1e-6)
