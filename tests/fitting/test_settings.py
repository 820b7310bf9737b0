from inspect import signature

import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.storage.upgrades.settings import defaults_of_checkpoint

DEFAULTS = {name: each.default for name, each in signature(nd.fit).parameters.items()}


def sized(num_edges, release=3, **given):
    settings = checked_settings(DEFAULTS | given, defaults_of_checkpoint(release))
    settings = settings.for_size("binary", num_edges)
    return settings.num_chains, settings.num_warmup, settings.num_samples


def test_chains_are_sixteen_unless_the_network_is_large_or_a_number_is_given():
    assert [sized(size)[0] for size in (100, 50_000, 100_000, 10**7)] == [16, 16, 10, 4]
    assert [sized(size, preset="fast")[0] for size in (100, 10**6)] == [4, 2]
    assert sized(100, num_chains=3) == (3, *sized(100)[1:])


@pytest.mark.parametrize("release", [1, 2])
def test_an_earlier_checkpoint_keeps_the_lengths_of_its_release(release):
    assert sized(1000, release) == (4, 350, 350)
    assert sized(12_938, release) == (4, 190, 190)
    assert sized(10**6, release, preset="fast") == (4, 20, 20)
