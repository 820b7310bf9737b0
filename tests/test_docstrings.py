"""Every public name has an example in its docstring, and the example gives what it shows."""

import doctest
import inspect
from functools import cached_property

import matplotlib
import pytest
from matplotlib import pyplot

import ndmdnd_jax as nd
from ndmdnd_jax.models.checks import PredictiveCheck
from ndmdnd_jax.models.planted import ownership_network, planted_network
from ndmdnd_jax.models.simulation import Simulation
from ndmdnd_jax.posterior.diagnostics import Diagnostics

EXPORTED = [getattr(module, name) for module in (nd, nd.models) for name in module.__all__]
NOT_EXPORTED = [PredictiveCheck, Simulation, ownership_network, planted_network]
PUBLIC = {each.__name__: each for each in EXPORTED + NOT_EXPORTED if callable(each)}


def docstrings(name):
    """That of a public name, and then those that may use the objects that its example makes."""
    owner = PUBLIC[name]
    found = {name: owner.__doc__}
    if inspect.isclass(owner):
        found |= {
            f"{name}.{key}": member.__doc__
            for key, member in vars(owner).items()
            if not key.startswith("_")
            and (inspect.isroutine(member) or isinstance(member, property | cached_property))
        }
    if owner is nd.Fit:
        found["Diagnostics"] = Diagnostics.__doc__
        # It changes the fit, so it goes last.
        found["Fit.extend"] = found.pop("Fit.extend")
    return found


def test_every_public_name_has_an_example():
    without = [
        label
        for name in PUBLIC
        for label, text in docstrings(name).items()
        if ">>> " not in (text or "").partition("Examples:")[2]
    ]
    assert without == []


# The example of `undecided` needs a range, which warns when it is read and again when it is used.
@pytest.mark.filterwarnings("ignore:Read 1 weight in 'stake' from a bound")
@pytest.mark.filterwarnings("ignore:A range or an unknown stake leaves it undecided")
@pytest.mark.parametrize("name", PUBLIC)
def test_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    namespace, failures = {"nd": nd}, []
    for label, text in docstrings(name).items():
        # A DocTest copies the namespace, so no member sees the names that another makes.
        examples = doctest.DocTestParser().get_doctest(text or "", namespace, label, None, None)
        runner.run(examples, out=failures.append, clear_globs=False)
        pyplot.close("all")
        if label == name:
            namespace = examples.globs
    if failures:
        pytest.fail("".join(failures), pytrace=False)
