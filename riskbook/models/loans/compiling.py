"""What the loan kernel needs from the compiler, beyond plain numba."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import float64, int64, njit
from numba.extending import intrinsic

inlined = njit(forceinline=True, error_model="numpy")


def cached_kernel(*, parallel: bool = False) -> Callable[[Any], Any]:
    """Like ``njit(cache=True)``, but a change to any file in the kernel's folder recompiles it."""

    def compile_lazily(kernel: Any) -> Any:
        files = sorted(Path(inspect.getfile(kernel)).parent.glob("[a-z]*.py"))
        # Numba watches only the kernel's own file, but it keeps a cache for each function name.
        kernel.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, files))):08x}"
        return njit(cache=True, nogil=True, parallel=parallel, error_model="numpy")(kernel)

    return compile_lazily


def _fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c`` in one step. Unlike fast-math, it rounds the same way on every processor."""
    return float64(float64, float64, float64), lambda _, builder, __, values: builder.fma(*values)


def _fetch_and_add(typing: Any, counter: Any, step: Any) -> Any:
    """Add to ``counter[0]`` and return what it was, in one step that no thread can split."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        address = context.make_array(counter)(context, builder, values[0]).data
        return builder.atomic_rmw("add", address, values[1], "monotonic")

    return int64(counter, int64), emit


fma: Any = intrinsic(_fma)
fetch_and_add: Any = intrinsic(_fetch_and_add)
