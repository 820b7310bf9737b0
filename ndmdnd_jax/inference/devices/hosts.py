"""What the processes of a `jax.distributed` run tell each other. One alone tells nobody.

Every process must make these calls, and in the same order.
"""

import hashlib
import pickle
from collections.abc import Callable
from typing import Any, TypeVar

import jax
import numpy as np
from jax.experimental import multihost_utils

from ndmdnd_jax.support.errors import InputError

Result = TypeVar("Result")

# Each length of message compiles anew, and passes through a device's memory.
_SHORT_MESSAGE, _LONG_MESSAGE = 2**16, 2**26


def is_first_process() -> bool:
    return jax.process_index() == 0


def from_first_process(make: Callable[[], Result]) -> Result:
    """Call `make` in process 0 only. Every process gets its result, or raises its refusal."""
    if jax.process_count() == 1:
        return make()
    message = b""
    if is_first_process():
        try:
            message = pickle.dumps(make())
        except InputError as refusal:
            message = pickle.dumps(refusal)
    outcome = pickle.loads(_broadcast(message))
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def require_same_everywhere(*values: Any) -> None:
    """Each value is a contiguous array, or has a `repr` that tells it from others."""
    if jax.process_count() == 1:
        return
    digest = hashlib.sha256()
    for value in values:
        digest.update(value.data if isinstance(value, np.ndarray) else repr(value).encode())
    digests = multihost_utils.process_allgather(np.frombuffer(digest.digest(), np.int32))
    if (digests != digests[0]).any():
        raise InputError(
            "The processes were given different networks or settings. They share one fit, so "
            "make the same call in each, with the same seed."
        )


def wait_for_others() -> None:
    """Devices give up on a first contact after half a minute, which compiling can outlast."""
    if jax.process_count() > 1:
        multihost_utils.sync_global_devices("compiled")


def _broadcast(message: bytes) -> bytes:
    def send(piece: bytes, size: int) -> bytes:
        words = np.frombuffer(piece.ljust(size, b"\0"), np.int32)
        return multihost_utils.broadcast_one_to_all(words).tobytes()

    length = int.from_bytes(send(len(message).to_bytes(8), 8))
    size = _SHORT_MESSAGE if length < _LONG_MESSAGE // 8 else _LONG_MESSAGE
    return b"".join(send(message[at : at + size], size) for at in range(0, length, size))[:length]
