"""How kernels are compiled, cached and spread over the cores."""

import contextlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from tdalib._source import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def _cached(function: Function, **options: Any) -> Function:
    # Numba notices a change to the kernel's own file only. With the digest in its name, a kernel is also
    # rebuilt when a step that it takes from another file changes.
    function.__qualname__ += "_" + source_digest(function.__module__)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with contextlib.suppress(RuntimeError):  # nowhere to write: each process compiles for itself
        compiled.enable_caching()
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code for the next process."""
    return _cached(function)


def _kernel_in_place(function: Function) -> Function:
    """A kernel that allocates nothing. It may therefore raise an error, which would make any other leak its arrays."""
    return _cached(function, _nrt=False)


def step(function: Function) -> Function:
    """Mark a small part of a kernel, which is inlined where it is called and may not allocate arrays."""
    # Without the runtime (nrt) a step does not count references to its arrays, which costs more than its work.
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", **options)(function))


def _count_trailing_zeros(_context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), emit


lowest_bit = cast(Callable[[Any], int], intrinsic(_count_trailing_zeros))
"""Inside a kernel: the position of a 64-bit word's lowest set bit, in one instruction."""


def on_every_core(work: Callable[[slice], None], count: int, *, smallest: int = 1) -> None:
    """Call work on slices that cover range(count), on as many threads as numba.get_num_threads() allows.

    Kernels release the GIL, so plain threads serve. Unlike Numba's parallel loops they add no compile time,
    survive a fork, balance uneven work, and let Ctrl-C through between slices.
    """
    threads = numba.get_num_threads()
    size = max(smallest, min(-(-count // (8 * threads)), 16 * smallest))
    parts = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if threads == 1 or len(parts) <= 1:
        for part in parts:
            work(part)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        list(pool.map(work, parts))
    finally:
        pool.shutdown(cancel_futures=True)
