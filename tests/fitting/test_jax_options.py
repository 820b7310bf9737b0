"""A fit does not depend on the options that its caller has given JAX, and leaves them alone."""

import os
import subprocess
import sys

import numpy as np

import ndmdnd_jax as nd

STRICT = {
    "JAX_NUMPY_RANK_PROMOTION": "raise",
    "JAX_NUMPY_DTYPE_PROMOTION": "strict",
    "JAX_DEBUG_NANS": "true",
    "JAX_DEBUG_INFS": "true",
    "JAX_ENABLE_X64": "true",
    "JAX_TRANSFER_GUARD": "disallow",
}
OPTIONS = {"num_chains": 2, "num_warmup": 10, "num_samples": 10, "max_blocks": 32}
OPTIONS |= {"weights": "binary", "calibrate": False, "progress_bar": False}


def test_strict_options_give_the_same_fit(planted, tmp_path):
    fit = nd.fit(planted[0], **OPTIONS)
    fit.save(tmp_path / "usual.nc")
    code = f"""
import jax
import ndmdnd_jax as nd
before = jax.config.values
nd.fit(nd.load("usual.nc").network, **{OPTIONS}).extend(1, False).save("strict.nc")
assert jax.config.values == before and before["jax_numpy_rank_promotion"] == "raise"
"""
    # In a process of its own the options hold in every thread. With no folder of compiled code,
    # the moves are traced anew.
    environment = os.environ | STRICT | {"NDMDND_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    pairs = planted[0].nodes[:50], planted[0].nodes[-50:]
    strict = nd.load(tmp_path / "strict.nc")
    np.testing.assert_array_equal(strict.score(*pairs), fit.extend(1, False).score(*pairs))
