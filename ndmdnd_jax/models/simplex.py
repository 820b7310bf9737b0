"""Random probability vectors as NumPyro sites, kept as logarithms.

In 32 bits a hierarchical Dirichlet process underflows: concentrations and probabilities round to
zero, where a Dirichlet's log density is not finite. Their logarithms do not.
"""

from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.scipy.special import gammaln, ndtri
from jax.typing import ArrayLike

# An atom of this concentration is never drawn, and its reciprocal is still finite.
_TINY = 1e-30


class LogGamma(dist.Distribution):
    """The logarithm of a Gamma(concentration, 1) variable."""

    arg_constraints: ClassVar[dict[str, Any]] = {"concentration": dist.constraints.positive}
    support = dist.constraints.real

    def __init__(self, concentration: Array, *, validate_args: bool | None = None) -> None:
        self.concentration = concentration
        super().__init__(jnp.shape(concentration), validate_args=validate_args)

    def sample(self, key: Any, sample_shape: tuple[int, ...] = ()) -> Array:
        return _log_gamma(key, jnp.broadcast_to(self.concentration, self.shape(sample_shape)))

    def log_prob(self, value: Any, intermediates: Any = None) -> Array:
        return self.concentration * value - jnp.exp(value) - gammaln(self.concentration)


def log_stick_breaking(name: str, concentration: ArrayLike, num_atoms: int) -> Array:
    """Draw GEM(concentration), with the last atom taking what is left of the stick."""
    # A break v ~ Beta(1, gamma) is 1 - exp(-e), for e ~ Exponential(gamma).
    cuts = dist.Exponential(concentration).expand((num_atoms - 1,)).to_event(1)
    cut = jnp.maximum(numpyro.sample(f"{name}_sticks", cuts), _TINY)
    log_break = jnp.append(jnp.log(-jnp.expm1(-cut)), 0.0)
    log_left = jnp.append(0.0, -jnp.cumsum(cut))
    return jnp.asarray(numpyro.deterministic(f"log_{name}", log_left + log_break))


def log_dirichlet(name: str, concentration: ArrayLike, log_base: Array) -> Array:
    """Draw Dirichlet(concentration * base) along the last axis."""
    return log_normalised_gammas(name, jnp.exp(log_base) * concentration)


def log_normalised_gammas(name: str, shapes: Array) -> Array:
    """Draw Dirichlet(shapes) along the last axis, by normalising Gamma variables."""
    gammas = LogGamma(jnp.maximum(shapes, _TINY))
    log_gamma = numpyro.sample(f"{name}_log_gammas", gammas.to_event(shapes.ndim))
    return jnp.asarray(numpyro.deterministic(f"log_{name}", jax.nn.log_softmax(log_gamma)))


@jax.jit
def _log_gamma(key: Array, concentration: Array) -> Array:
    """Gamma(a) as Gamma(a + 1) U^(1/a), the first by Marsaglia and Tsang's rejection method.

    `jax.random.loggamma` loops over the elements, which is several times slower. It also lets U be
    1, once in 2^23 draws, and so gives a negligible atom a weight of order one.
    """
    scale = concentration + 2 / 3

    def attempt(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        round_number, pending, value = state
        bits = jax.random.bits(jax.random.fold_in(key, round_number), (3, *scale.shape), "uint32")
        for_normal, for_test, for_power = ((bits >> 9) + 0.5) / 2**23
        normal = ndtri(for_normal)
        log_cube = 3 * jnp.log1p(normal / jnp.sqrt(9 * scale))
        accepted = jnp.log(for_test) < normal**2 / 2 + scale * (log_cube - jnp.expm1(log_cube))
        proposal = jnp.log(scale) + log_cube + jnp.log(for_power) / concentration
        return round_number + 1, pending & ~accepted, jnp.where(pending, proposal, value)

    # No attempt could succeed for a concentration that is not finite.
    start = (jnp.array(0), jnp.isfinite(scale), jnp.full_like(scale, jnp.nan))
    return jax.lax.while_loop(lambda state: state[1].any(), attempt, start)[2]
