"""Files of every released format version open, and give the values that they gave then.

`tests/released/` also extends them, and resumes their checkpoints.
"""

import json

import numpy as np
import pytest

import ndmdnd_jax as nd
from tests.make_fixture import (
    FOLDER,
    values_of,
    values_of_version_2,
    values_of_version_3,
    values_of_version_4,
)

# One file of version 1 was written under each ArviZ, so under either, one of them is the other's.
FITS = {
    "version1-arviz0": values_of,
    "version1-arviz1": values_of,
    "version2": values_of_version_2,
    "version3": values_of_version_3,
    "version4": values_of_version_4,
}


def expected_of(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


@pytest.mark.parametrize("name", FITS)
@pytest.mark.filterwarnings("ignore:A range or an unknown stake")
def test_a_fit_gives_its_values(name):
    found, expected = FITS[name](nd.load(FOLDER / f"{name}.nc")), expected_of(name)
    assert found["exact"] == expected["exact"]
    for key, values in expected["close"].items():
        np.testing.assert_allclose(found["close"][key], values, rtol=1e-4, err_msg=key)
