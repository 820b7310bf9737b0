"""A fit is never lost: it resumes to the same draws, and its file is whole or clearly not."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import ndmdnd_jax as nd
from ndmdnd_jax.storage.checkpoints import Checkpoint
from ndmdnd_jax.support import arviz_compat, memory
from tests.make_fixture import FOLDER
from tests.same_fit import assert_same_fit

SHORT = {"num_chains": 2, "num_warmup": 20, "num_samples": 25, "max_blocks": 32}
SHORT |= {"progress_bar": False}
ONE_RUN = SHORT | {"weights": "binary", "calibrate": False}
FIXTURES = [FOLDER / f"version1-arviz{major}.nc" for major in (0, 1)]

MOMENTS = {
    "before the first sweep": lambda name, record: record.iteration == 0,
    "in a trial": lambda name, record: name != "main" and record.iteration > 0,
    "in warm-up": lambda name, record: name == "main" and record.iteration == 10,
    "in sampling": lambda name, record: name == "main" and record.iteration == 30,
    "at the end": lambda name, record: name == "main" and record.iteration == 45,
}


@pytest.fixture(scope="module")
def left_alone(planted, tmp_path_factory):
    """A fit, and the checkpoint that a kill at each moment would have left of it."""
    folder, note = tmp_path_factory.mktemp("moments"), Checkpoint.note

    def note_and_copy(checkpoint, name, record):
        note(checkpoint, name, record)
        for moment, has_come in MOMENTS.items():
            if has_come(name, record) and not (folder / moment).exists():
                checkpoint.write()
                shutil.copy(folder / "checkpoint.nc", folder / moment)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Checkpoint, "note", note_and_copy)
        return nd.fit(planted[0], **SHORT, checkpoint=folder / "checkpoint.nc"), folder


def watch(monkeypatch, stop_at=None):
    """List the iterations that the main run reaches, and press Ctrl-C at one of them."""
    reached, note = [], Checkpoint.note

    def noting(checkpoint, name, record):
        note(checkpoint, name, record)
        if name == "main":
            reached.append(record.iteration)
            if record.iteration == stop_at and reached.count(stop_at) == 1:
                raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "note", noting)
    return reached


@pytest.mark.parametrize(
    ("moment", "first_reached"), list(zip(MOMENTS, [[0], [0], [20], [40], []], strict=True))
)
def test_resumes_to_the_same_draws(
    planted, left_alone, monkeypatch, moment, first_reached, tmp_path
):
    whole, folder = left_alone
    checkpoint, reached = shutil.copy(folder / moment, tmp_path), watch(monkeypatch)
    assert_same_fit(nd.fit(planted[0], **SHORT, checkpoint=checkpoint, resume=True), whole)
    assert reached[:1] == first_reached


def test_ctrl_c_saves_what_was_done(planted, monkeypatch, tmp_path):
    options = ONE_RUN | {"checkpoint": tmp_path / "checkpoint.nc", "checkpoint_seconds": 1e6}
    reached = watch(monkeypatch, stop_at=30)
    with pytest.raises(KeyboardInterrupt):
        nd.fit(planted[0], **options, resume=True)
    resumed = nd.fit(planted[0], **options, resume=True)
    assert reached == [0, 10, 20, 30, 40, 45]
    assert_same_fit(resumed, nd.fit(planted[0], **ONE_RUN))


@pytest.mark.parametrize(("seconds", "expected"), [(0, [0, 10, 20, 30, 40, 45]), (1e6, [0, 45])])
def test_saves_as_often_as_asked(planted, monkeypatch, tmp_path, seconds, expected):
    saved = []
    monkeypatch.setattr(
        "ndmdnd_jax.storage.checkpoints.write_groups",
        lambda path, kind, groups: saved.append(groups["run_main"].attrs["iteration"]),
    )
    nd.fit(planted[0], **ONE_RUN, checkpoint=tmp_path / "c.nc", checkpoint_seconds=seconds)
    assert saved == expected


def test_refuses_to_resume_another_fit(planted, left_alone):
    network, checkpoint = planted[0], left_alone[1] / "in sampling"
    before, edges = checkpoint.read_bytes(), network.to_frame()
    heavier = edges.assign(weight=edges.weight + (edges.index == 0))
    others = [nd.read_network(data, nodes=network.nodes) for data in (edges[1:], heavier)]
    others += [nd.read_network(network, nodes=[*network.nodes, "new"])]
    for other in others:
        with pytest.raises(nd.InputError, match="other data"):
            nd.fit(other, **SHORT, checkpoint=checkpoint, resume=True)
    for name, value in {"seed": 1, "num_samples": 26, "tau_node": 5, "model": "mdnd"}.items():
        with pytest.raises(nd.InputError, match=f"other settings: .*{name} was"):
            nd.fit(network, **SHORT | {name: value}, checkpoint=checkpoint, resume=True)
    with pytest.raises(nd.InputError, match="resume=True"):
        nd.fit(network, **SHORT, checkpoint=checkpoint)
    assert checkpoint.read_bytes() == before


def test_a_fit_too_large_is_refused_and_leaves_no_checkpoint(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "available_memory", lambda: 2 * 10**9)
    with pytest.raises(nd.InputError, match=r"GB of memory.*Use weights 'log'"):
        nd.fit([("a", "b", 5e8), ("b", "c", 1)], weights="count", checkpoint=tmp_path / "c.nc")
    assert not list(tmp_path.iterdir())


def test_a_loaded_fit_extends_as_the_original_would(planted, tmp_path):
    fit = nd.fit(planted[0], **ONE_RUN)
    fit.save(tmp_path / "fit.nc")
    assert_same_fit(nd.load(tmp_path).extend(7, False), fit.extend(7, False))


def test_the_settings_of_an_extended_fit_repeat_it(planted, left_alone, tmp_path):
    """Twice over, the kept draws grow too many and are thinned."""
    left_alone[0].save(tmp_path / "fit.nc")
    longer = nd.load(tmp_path).extend(18, False).extend(41, False)
    again = nd.fit(planted[0], **longer.settings, progress_bar=False)
    assert longer._sample.record.stride == 4
    pairs = planted[0].nodes[:50], planted[0].nodes[-50:]
    np.testing.assert_array_equal(again.score(*pairs), longer.score(*pairs))
    np.testing.assert_array_equal(again.predict(*pairs), longer.predict(*pairs))


def test_an_extension_takes_only_its_own_checkpoint(left_alone, tmp_path):
    left_alone[0].save(tmp_path / "fit.nc")
    fit, options = nd.load(tmp_path), {"checkpoint": tmp_path / "more.nc", "resume": True}
    with pytest.raises(nd.InputError, match="checkpoint=PATH"):
        fit.extend(2, resume=True)
    with pytest.raises(nd.InputError, match="another run"):
        fit.extend(2, checkpoint=left_alone[1] / "in sampling", resume=True)
    fit.extend(2, False, **options)
    assert_same_fit(nd.load(tmp_path).extend(2, False, **options), fit)
    with pytest.raises(nd.InputError, match="another run"):
        fit.extend(2, False, **options)


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, ""), nd.InputError)],
)
def test_a_failed_save_leaves_the_old_file(left_alone, monkeypatch, tmp_path, failure, raised):
    def write_half(tree, path, **_):
        Path(path).write_bytes(b"half")
        raise failure

    path = tmp_path / "fit.nc"
    path.write_bytes(b"old")
    monkeypatch.setattr(xr.DataTree, "to_netcdf", write_half)
    with pytest.raises(raised):
        left_alone[0].save(path)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("fit.nc", b"old")]


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copy(FIXTURES[0], tmp_path / "fit.nc"))


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_a_truncated_file_is_refused(saved, share):
    content = saved.read_bytes()
    saved.write_bytes(content[: int(share * len(content))])
    with pytest.raises(nd.InputError, match="cut short"):
        nd.load(saved)


@pytest.mark.parametrize("array", ["chains/block", "network/weight", "network/names"])
def test_a_flipped_bit_is_noticed(saved, array):
    with h5py.File(saved) as file:
        chunk = file[array].id.get_chunk_info(0)
    content = bytearray(saved.read_bytes())
    content[chunk.byte_offset + chunk.size // 2] ^= 1
    saved.write_bytes(content)
    with pytest.raises(nd.InputError, match="damaged"):
        nd.load(saved)


def test_a_missing_group_is_damage(saved):
    with h5py.File(saved, "r+") as file:
        del file["network"]
    with pytest.raises(nd.InputError, match="damaged"):
        nd.load(saved)


def test_a_newer_file_asks_for_an_upgrade(saved):
    with h5py.File(saved, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(nd.InputError, match=r"version 99.*upgrade"):
        nd.load(saved)


def test_foreign_files_are_refused(left_alone, tmp_path):
    xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(tmp_path / "rain.nc", engine="h5netcdf")
    (tmp_path / "edges.csv").write_text("a,b\n")
    for path in (tmp_path / "rain.nc", tmp_path / "edges.csv", left_alone[1] / "checkpoint.nc"):
        with pytest.raises(nd.InputError, match=r"not a (saved )?fit"):
            nd.load(path)
    with pytest.raises(nd.InputError, match="no saved fit"):
        nd.load(tmp_path)


@pytest.mark.parametrize("origin", ["now", *FIXTURES], ids=lambda path: Path(path).stem)
def test_arviz_opens_a_fit(left_alone, tmp_path, origin):
    path = tmp_path / "fit.nc"
    left_alone[0].save(path) if origin == "now" else shutil.copy(origin, path)
    data = arviz_compat._call("from_netcdf", str(path))
    expected = nd.load(path).to_arviz()
    for group, name in (("posterior", "log_lik"), ("sample_stats", "acceptance_rate")):
        xr.testing.assert_equal(data[group][name], expected[group][name])
