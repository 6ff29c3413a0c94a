"""Independent random streams from one seed."""

import zlib

import numpy as np

from riskbook.errors import InputError

DEFAULT_SEED = 0


def check_seed(seed: int) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """A generator that depends on the seed and on what it is for, and on nothing drawn before.

    Naming each stream keeps a result the same when other work is added, reordered or run in
    parallel.
    """
    check_seed(seed)
    key = tuple(zlib.crc32(str(part).encode()) for part in purpose)
    return np.random.default_rng(np.random.SeedSequence(int(seed), spawn_key=key))
