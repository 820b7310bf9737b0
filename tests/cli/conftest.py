from typing import NamedTuple

import pytest

from ndmdnd_jax.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def refusal(self):
        """The one line of a command that failed as it should."""
        assert self.status != 0
        assert self.err.startswith("Error: ")
        assert self.err.count("\n") == 1
        return self.err


@pytest.fixture
def ndmdnd(capsys, monkeypatch, tmp_path):
    """Run the command in this process, in an empty folder. It must succeed unless it `fails`."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False):
        capsys.readouterr()
        outcome = Outcome(main([str(each) for each in arguments]), *capsys.readouterr())
        assert (outcome.status != 0) == fails, outcome.err
        return outcome

    return run


@pytest.fixture
def refused(ndmdnd):
    return lambda *arguments: ndmdnd(*arguments, fails=True).refusal()


@pytest.fixture(scope="session")
def edges(planted, tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "edges.csv"
    planted[0].to_frame().set_axis(["Holder", "Company", "Stake"], axis=1).to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def saved(planted_fit, tmp_path_factory):
    """A folder with a saved fit. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("saved")
    planted_fit.save(folder / "fit.nc")
    return folder


@pytest.fixture
def quick_report(monkeypatch):
    """Most of a short command's time goes to the report's plots."""
    monkeypatch.setattr(
        "ndmdnd_jax.fitting.result.render_report",
        lambda fit, *_, **__: f"{fit.settings['num_samples']} draws".encode(),
    )
