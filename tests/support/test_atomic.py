"""Files that are replaced: whole or not at all, and with their permissions."""

import os
import stat

import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.support.atomic import check_writable, remove_drafts, replacing

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and named pipes")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_file_appears_only_when_whole(tmp_path):
    path = tmp_path / "fit[1].nc"
    with replacing(path) as draft, replacing(draft) as inner:
        inner.write_text("new")
        assert not path.exists()
    for left in draft, inner:
        left.write_text("what a kill leaves")
    with replacing(tmp_path / f"other-{path.name}") as another:
        remove_drafts(path)
        assert set(tmp_path.iterdir()) == {path, another}
    assert path.read_text() == "new"


@posix_only
def test_links_and_pipes_are_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with replacing(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "real").read_text() == "new"
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(nd.InputError, match="a pipe"):
        check_writable(tmp_path / "pipe")


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o400])
def test_a_replaced_file_keeps_its_mode_and_its_draft_is_private(tmp_path, mode):
    path = tmp_path / "fit.nc"
    path.touch()
    path.chmod(mode)
    with replacing(path) as draft:
        assert mode_of(draft) == 0o600
        draft.write_text("new")
    assert (mode_of(path), path.read_text()) == (mode, "new")


@posix_only
def test_a_new_file_has_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    with replacing(tmp_path / "new"):
        pass
    assert mode_of(tmp_path / "new") == mode_of(tmp_path / "usual")


@pytest.mark.skipif(os.name != "posix" or os.geteuid(), reason="only root gives files away")
def test_the_group_is_kept_or_else_loses_its_rights(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    path = tmp_path / "fit.nc"
    path.touch(0o640)
    os.chown(path, 1234, 5678)
    with replacing(path):
        pass
    assert (path.stat().st_uid, path.stat().st_gid, mode_of(path)) == (1234, 5678, 0o640)
    monkeypatch.setattr(os, "chown", refuse)
    with replacing(path):
        pass
    assert mode_of(path) == 0o600
