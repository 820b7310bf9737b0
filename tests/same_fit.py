"""What it means for two fits to be the same."""

import numpy as np
import pandas as pd
import xarray as xr

from ndmdnd_jax.storage.groups import sample_groups


def assert_same_fit(first, second):
    """The network, every trace, every kept draw, the chains' last state and the link layer."""
    assert first.settings == second.settings
    pd.testing.assert_index_equal(first.network.nodes, second.network.nodes)
    groups = sample_groups(second._sample)
    for name, group in sample_groups(first._sample).items():
        xr.testing.assert_identical(group, groups[name])
    np.testing.assert_equal(first._posterior.links.calibration, second._posterior.links.calibration)
