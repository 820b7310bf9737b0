"""Stakes that fell because the company issued shares, and not because their holder sold any."""

import numpy as np

from ndmdnd_jax.comparing.pairing import Mask, Pairs


def diluted(pairs: Pairs, is_cut: Mask, is_same: Mask) -> Mask:
    """[pairs] the stakes that were cut, though the holder has as many shares as before or more.

    A split gives more shares even to one who sold. It shows in another holder, whose shares rose
    and whose stake is the same.
    """
    if pairs.shares is None:
        return np.zeros(len(is_cut), bool)
    before, after = pairs.shares
    may_be_split = np.isin(pairs.target, pairs.target[is_same & (after > before)])
    return np.asarray(is_cut & ((after == before) | ((after > before) & ~may_be_split)))
