"""Whether a finished fit is the one that a call of `fit` would make."""

from dataclasses import replace
from typing import Any

from ndmdnd_jax.fitting.result import Fit, posterior_of
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.fitting.validation import candidate_sizes
from ndmdnd_jax.network.network import Network, attributes_of, plan_of
from ndmdnd_jax.storage.checkpoints import changed_settings, fingerprint
from ndmdnd_jax.support.errors import InputError


def require_made_by(fit: Fit, network: Network, keywords: dict[str, Any], name: str) -> None:
    """Say what differs, given the defaults that the fit was made under."""
    sample = posterior_of(fit).sample
    if fingerprint(fit.network) != fingerprint(network):
        raise InputError(f"{name} is a fit of other data.")
    saved, given = attributes_of(fit.network), attributes_of(network)
    # The same file may now give an attribute that it did not give before.
    in_file = [each.subject for each in plan_of(network) if each.subject not in saved]
    same_attributes = saved.equals(given.loc[:, ~given.columns.isin(in_file)])
    if sample.defaults.keeps_attributes and not same_attributes:
        raise InputError(f"{name} has other node attributes.")
    settings = checked_settings(keywords, sample.defaults).for_network(network)
    # "auto" made this fit only if the fit tried what "auto" would. Trials may stop after two.
    tried = list(fit.weight_trials().index) or [fit.weights]
    schemes = candidate_sizes(network, settings)
    same_trials = tried == list(schemes)[: max(len(tried), 2)]
    size, drawn = len(sample.ends), sample.record.num_samples
    # The default number of chains depends on the device, so any number may have been it.
    settings = replace(settings, num_chains=settings.num_chains or sample.record.num_chains)
    wanted = settings.for_size(fit.weights if same_trials else settings.weights, size)
    if (wanted.num_samples or 0) < drawn <= settings.most_samples(size):
        wanted = replace(wanted, num_samples=drawn)
    if changes := changed_settings(fit.settings, wanted.keywords()):
        raise InputError(f"{name} has other settings: {changes}.")
