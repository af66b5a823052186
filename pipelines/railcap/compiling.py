"""Compiles hot loops with numba. Importing this is slow, so do it where a loop is needed."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba


def compiled(function: Callable[..., None]) -> Any:
    """Numba caches beside the function, else in the user's cache folder, else not at all."""
    try:
        kernel = numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:
        return numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(AttributeError, ImportError):
        _load_without_compiler(kernel)
    return kernel


def _load_without_compiler(kernel: Any) -> None:
    """Before it reads its cache, numba sets up its whole compiler, which imports scipy.linalg.

    Cached code needs only numba's runtime. This uses private names, so on any failure the usual
    way is taken.
    """
    from numba.core.runtime.nrt import rtsys

    usual, bare = kernel._cache.load_overload, kernel._cache._load_overload

    def load(signature: Any, context: Any) -> Any:
        with suppress(Exception):
            rtsys.initialize(context)
            if cached := bare(signature, context):
                return cached
        return usual(signature, context)

    kernel._cache.load_overload = load
