import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from ndmdnd_jax.support import arviz_compat

NOISE = np.random.default_rng(0).normal(size=(4, 200))
STUCK = np.repeat([[5], [6]], 50, axis=1)
UNDEFINED = {
    "constant": np.full((4, 50), 7),
    "three draws": NOISE[:, :3],
    "not finite": np.where(NOISE > 2, np.nan, NOISE),
}


def posterior(values):
    coords = {"chain": np.arange(len(values)), "draw": np.arange(values.shape[1])}
    draws = xr.Dataset({"x": (("chain", "draw"), values)}, coords)
    return arviz_compat.to_arviz({"posterior": draws})


def test_the_installed_arviz_takes_the_groups():
    import arviz

    summary = arviz.summary(posterior(NOISE), round_to="none")
    assert summary.loc["x", "r_hat"] == pytest.approx(arviz_compat.rhat(NOISE))
    assert summary.loc["x", "ess_bulk"] == pytest.approx(arviz_compat.ess(NOISE))


def test_rhat_tells_chains_that_agree_from_chains_that_do_not():
    assert arviz_compat.rhat(NOISE) < 1.02
    assert arviz_compat.rhat(NOISE + np.arange(4)[:, None]) > 1.3
    assert arviz_compat.rhat(STUCK) > 10


@pytest.mark.parametrize("case", UNDEFINED)
def test_undefined_diagnostics_are_nan_and_quiet(case, capfd):
    assert np.isnan(arviz_compat.rhat(UNDEFINED[case]))
    assert np.isnan(arviz_compat.ess(UNDEFINED[case]))
    assert capfd.readouterr() == ("", "")


def test_one_chain_has_a_sample_size_but_no_rhat():
    assert np.isnan(arviz_compat.rhat(NOISE[:1]))
    assert arviz_compat.ess(NOISE[:1]) > 100


@pytest.mark.parametrize(
    "values",
    [NOISE, NOISE[:1], NOISE[:, :1], NOISE[:, :4], STUCK, STUCK * 1.0, np.full((2, 9), 0.5)],
    ids=["noise", "one chain", "one draw", "four draws", "stuck", "stuck floats", "constant"],
)
def test_plots_land_on_the_given_axes(values):
    from matplotlib import pyplot

    open_figures = pyplot.get_fignums()
    trace, rank = Figure().subplots(2)
    assert arviz_compat.plot_trace(posterior(values), "x", trace) is trace
    np.testing.assert_array_equal([line.get_ydata() for line in trace.lines], values)
    assert len({str(line.get_color()) for line in trace.lines}) == len(values)
    assert arviz_compat.plot_rank(posterior(values), "x", rank) is rank
    assert rank.has_data() != any("No ranks" in text.get_text() for text in rank.texts)
    assert rank.has_data() or values is not NOISE
    assert pyplot.get_fignums() == open_figures


@pytest.mark.skipif(sys.platform != "linux", reason="moves the cache with XDG_CACHE_HOME")
def test_arviz_needs_no_cache_folder(tmp_path):
    import matplotlib

    (tmp_path / "cache").write_text("a file in the way")
    # Matplotlib copes by itself, but would take long to list the fonts again.
    moved = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "MPLCONFIGDIR": matplotlib.get_cachedir()}
    code = """
import numpy as np
from ndmdnd_jax.support import arviz_compat
assert arviz_compat.ess(np.random.default_rng(0).normal(size=(4, 200))) > 400
"""
    subprocess.run([sys.executable, "-c", code], env=os.environ | moved, check=True)
