"""CollapsedGibbs: the sampler of `fit` behind NumPyro's interface for kernels."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array
from numpyro.infer import initialization
from numpyro.infer.mcmc import MCMCKernel
from numpyro.util import is_prng_key

from ndmdnd_jax.inference.devices.options import own_options
from ndmdnd_jax.inference.mcmc.arguments import EDGE_SITES, Call
from ndmdnd_jax.inference.mcmc.first_state import first_state
from ndmdnd_jax.inference.mcmc.state import GibbsState
from ndmdnd_jax.inference.mcmc.step import step
from ndmdnd_jax.models.spec import CONCENTRATIONS, GammaPrior
from ndmdnd_jax.support.errors import InputError

# ArviZ 1.x loads NumPyro lazily. After `import arviz` and then `from numpyro.infer import MCMC`,
# that package lacks this attribute, and `arviz.from_numpyro` would fail for any kernel.
vars(numpyro.infer).setdefault("initialization", initialization)


class CollapsedGibbs(MCMCKernel):
    """The sampler of `fit`, as a kernel for `numpyro.infer.MCMC`.

    `run` takes the model's own arguments, with the edges as `source` and `target`. The samples are
    `num_blocks`, `effective_blocks`, `num_block_pairs`, `log_lik`, and each concentration that has
    a `GammaPrior`. Ask `extra_fields` for each edge's `sender_block` and `receiver_block`.

    Args:
        model: `models.ndmdnd`, `models.mdnd` or `models.sparse_block`, or a `functools.partial` of
            one. No other model can be run.
        init_blocks: Blocks to start every chain from. By default each draws its own number.
        max_blocks: The room for blocks, rounded up to a multiple of 16. It cannot grow, and a chain
            that fills it warns. By default it is the model's `max_blocks` if that is given, and
            otherwise 64 or more, by the size of the network.

    Examples:
        >>> import jax
        >>> from numpyro.infer import MCMC
        >>> edges = nd.simulate("sparse_block", num_edges=200).edges
        >>> data = {"source": edges["source"], "target": edges["target"]}
        >>> kernel = nd.CollapsedGibbs(nd.models.sparse_block)
        >>> mcmc = MCMC(kernel, num_warmup=20, num_samples=30, progress_bar=False)
        >>> mcmc.run(jax.random.key(0), 200, **data, tau_node=nd.models.GammaPrior(1, 1))
        >>> sorted(mcmc.get_samples())
        ['effective_blocks', 'log_lik', 'num_block_pairs', 'num_blocks', 'tau_node']
    """

    sample_field = "z"
    default_fields = ("z", "acceptance_rate")

    def __init__(
        self,
        model: Callable[..., None],
        *,
        init_blocks: int | None = None,
        max_blocks: int | None = None,
    ) -> None:
        Call.of(model, (), {})  # refuses any other model
        self._model, self._limits = model, (init_blocks, max_blocks)

    def init(
        self,
        rng_key: Array,
        num_warmup: int,
        init_params: Mapping[str, Any] | None = None,
        model_args: Sequence[Any] = (),
        model_kwargs: Mapping[str, Any] | None = None,
    ) -> GibbsState:
        """The state of one chain, or of a chain for each of an array of keys.

        Its first `num_warmup` steps are warm-up. `init_params` may give first values to the
        concentrations that have a prior.

        Examples:
            >>> state = kernel.init(jax.random.key(0), 20, None, (200,), data)
            >>> int(state.iteration), state.sender_block.shape
            (0, (200,))
        """
        call = Call.of(self._model, model_args, model_kwargs)

        def begin(keys: Array) -> GibbsState:
            state = first_state(keys, num_warmup, call, *self._limits)
            return state._replace(z=state.z | _first_values(state, call, init_params or {}))

        with own_options():
            return _for_chains(begin, rng_key, rng_key)

    def sample(
        self,
        state: GibbsState,
        model_args: Sequence[Any] = (),
        model_kwargs: Mapping[str, Any] | None = None,
    ) -> GibbsState:
        """The state after one more iteration. This is a pure function, which JAX can trace.

        The state holds the edges and the model. Only the concentrations and their priors may
        differ from those of `init`, and they may be traced. One that is left out stays as it was.

        Examples:
            >>> state = kernel.init(jax.random.key(0), 20, None, (200,), data)
            >>> jax.eval_shape(kernel.sample, state).z["log_lik"].shape
            ()
        """
        call = Call.of(self._model, model_args, model_kwargs)
        concentrations = call.checked_concentrations()
        _require_same_model(state, call, concentrations)
        with own_options():
            return self._step(state, concentrations)

    def model(self, *args: Any, **kwargs: Any) -> None:
        """The observed sites alone, for ArviZ, which runs a kernel's model to find the data.

        The declared model will not do: its tables may not fit in memory, and the samples lack its
        latent sites. For that reason too there is no likelihood of each edge, so where ArviZ asks
        for one, by running this without a seed, it finds no site.

        Examples:
            >>> from numpyro import handlers
            >>> sites = handlers.trace(handlers.seed(kernel.model, 0)).get_trace(200, **data)
            >>> sites["source"]["is_observed"]
            True
        """
        options = Call.of(self._model, args, kwargs).options
        if numpyro.prng_key() is None:
            return
        with numpyro.plate("edges", options["num_edges"]):
            for name in EDGE_SITES:
                if options.get(name) is not None:
                    values = np.asarray(options[name])
                    numpyro.sample(name, dist.Delta(values), obs=values)

    def get_diagnostics_str(self, state: GibbsState) -> str:
        """What the progress bar shows.

        Examples:
            >>> kernel.get_diagnostics_str(mcmc.last_state)
            '... blocks, ... of batches accepted'
        """
        return f"{state.z['num_blocks']} blocks, {state.acceptance_rate:.0%} of batches accepted"

    @partial(jax.jit, static_argnums=0)
    def _step(self, state: GibbsState, concentrations: dict[str, Any]) -> GibbsState:
        return _for_chains(partial(step, concentrations=concentrations), state, state.rng_key)


def _for_chains(function: Callable[[Any], GibbsState], argument: Any, keys: Array) -> GibbsState:
    """`function` needs a leading axis of chains. With a single key there is none."""
    if not is_prng_key(keys):
        return function(argument)
    result = function(jax.tree.map(lambda array: array[None], argument))
    return jax.tree.map(lambda array: array[0], result)


def _first_values(state: GibbsState, call: Call, given: Mapping[str, Any]) -> dict[str, Array]:
    drawn = [name for name in state.z if name in CONCENTRATIONS]
    if others := [name for name in given if name not in drawn]:
        raise InputError(
            f"init_params has {others[0]!r}, but can start only concentrations that have a prior, "
            f"which here are: {', '.join(drawn) or 'none'}."
        )
    values = call._replace(concentrations=dict(given)).checked_concentrations()
    return {name: jnp.full_like(state.z[name], value) for name, value in values.items()}


def _require_same_model(state: GibbsState, call: Call, concentrations: dict[str, Any]) -> None:
    before, now = dict(state.internals.setup.digests), call.digests()
    changed = [name for name in call.options if name in now and now[name] != before.get(name)]
    if changed:
        raise InputError(
            f"{changed[0]} is not what this chain began with. A chain can go on only with its own "
            "edges and model: start a new one, without post_warmup_state."
        )
    for name, value in concentrations.items():
        if isinstance(value, GammaPrior) != (name in state.z):
            had = "a prior" if name in state.z else "a fixed value"
            raise InputError(f"This chain began with {had} for {name}, and must go on with one.")
