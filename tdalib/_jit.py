"""How kernels are compiled, cached, spread over the cores and interrupted."""

import contextlib
import multiprocessing
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic
from numpy.typing import NDArray

from tdalib._compiler_notice import announce_long_waits
from tdalib._source import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
Stop = NDArray[np.int64]  # one number, which another thread sets to 1

_worker = threading.local()
announce_long_waits()


class _Kernel(CPUDispatcher):
    """Numba runs Python code to hand back each array. Ctrl-C strikes there, and is then wrapped in SystemErrors."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return CPUDispatcher.__call__(self, *args, **kwargs)
        except SystemError as error:
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None


def _cached(function: Function, **options: Any) -> Function:
    # Numba notices a change to the kernel's own file only. With the digest in its name, a kernel is also
    # rebuilt when a step that it takes from another file changes.
    function.__qualname__ += "_" + source_digest(function.__module__)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    compiled.__class__ = _Kernel
    with contextlib.suppress(RuntimeError):  # nowhere to write: each process compiles for itself
        compiled.enable_caching()
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code for the next process."""
    return _cached(function)


def _is_compiled(compiled: Any) -> bool:
    """Whether a kernel has machine code, in this process or kept by an earlier one."""
    if compiled.signatures:
        return True
    folder, python = compiled.stats.cache_path, "py{}{}".format(*sys.version_info)
    return bool(folder) and any(Path(folder).glob(f"*.{compiled.__qualname__}-*.{python}*.nbi"))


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


def _read_flag(_context: Any, stop: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        flag = context.make_array(stop)(context, builder, arguments[0]).data
        return builder.load_atomic(flag, "monotonic", 8, typ=context.get_value_type(numba.int64))

    return numba.int64(stop), emit


stopped = cast(Callable[[Stop], int], intrinsic(_read_flag))
"""Inside a kernel: stop[0], read afresh. LLVM would move a plain read out of the loop."""


def _in_threads(work: Callable[[slice], None], parts: list[slice], threads: int) -> None:
    stop = np.zeros(1, np.int64)
    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_worker, "stop", stop))
    try:
        for future in [pool.submit(work, part) for part in parts]:
            while not (future.done() or wait([future], timeout=0.1).done):  # on Windows, Ctrl-C does not end a wait
                pass
            future.result()
    finally:
        stop[0] = 1
        pool.shutdown(cancel_futures=True)


def _leave_if_stopped() -> None:
    """Ctrl-C reaches only the main thread. This ends the work of another one, whose result nobody awaits any more."""
    if hasattr(_worker, "stop") and _worker.stop[0]:
        raise CancelledError


def _stoppable(call: Callable[[Stop], None], *, long: bool) -> None:
    """Run a kernel that gives up once its flag is set. A `long` one gets a thread, so that Ctrl-C can set the flag."""
    if hasattr(_worker, "stop"):
        call(_worker.stop)
        _leave_if_stopped()
    elif long:
        _in_threads(lambda _: call(_worker.stop), [slice(0)], 1)
    else:
        call(np.zeros(1, np.int64))


def _thread_count() -> int:
    """Ask Numba, and undo a side effect of the first asking: it fixes multiprocessing's start method."""
    open_choice = multiprocessing.get_start_method(allow_none=True) is None
    threads = int(numba.get_num_threads())
    if open_choice:
        multiprocessing.set_start_method(None, force=True)
    return threads


def on_every_core(work: Callable[[slice], None], count: int, *, smallest: int = 1) -> None:
    """Call work on slices that cover range(count), on as many threads as numba.get_num_threads() allows.

    Kernels release the GIL, so plain threads serve. Unlike Numba's parallel loops they add no compile time,
    survive a fork, balance uneven work, and let Ctrl-C through between slices.
    """
    threads = _thread_count()
    size = max(smallest, min(-(-count // (8 * threads)), 16 * smallest))
    parts = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if threads == 1 or len(parts) <= 1:
        for part in parts:
            work(part)
        return
    _in_threads(work, parts, threads)
