"""Compiled kernels: how they are declared, and how they are run on several threads.

A kernel takes arrays and numbers only, and its annotations give its one numba signature, so
that all kernels can be compiled, or loaded from a cache, before any work starts.
"""

import inspect
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Annotated, Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

# C-contiguous arrays; the digit is the number of dimensions.
Single1 = Annotated[NDArray[np.float32], "f4[::1]"]
Single2 = Annotated[NDArray[np.float32], "f4[:, ::1]"]
Single3 = Annotated[NDArray[np.float32], "f4[:, :, ::1]"]
Double1 = Annotated[NDArray[np.floating], "f8[::1]"]
Double2 = Annotated[NDArray[np.floating], "f8[:, ::1]"]
Double3 = Annotated[NDArray[np.floating], "f8[:, :, ::1]"]
Complex3 = Annotated[NDArray[np.complex64], "c8[:, :, ::1]"]
Complex4 = Annotated[NDArray[np.complex64], "c8[:, :, :, ::1]"]
Index1 = Annotated[NDArray[np.integer], "i8[::1]"]
Int = Annotated[int, "i8"]
Double = Annotated[float, "f8"]

# Reordering and fused multiply-adds let loops vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "nogil": True,
}

KERNELS: list[tuple[Any, str]] = []

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and list it with its signature in KERNELS."""
    parameters = inspect.signature(function).parameters.values()
    types = ", ".join(parameter.annotation.__metadata__[0] for parameter in parameters)
    dispatcher = numba.njit(**_OPTIONS)(function)
    KERNELS.append((dispatcher, f"({types},)"))
    return dispatcher


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate, so it counts no references,
    which would cost a third of the time in short loops."""
    return numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function)


@cache
def _pools() -> ThreadpoolController:
    return ThreadpoolController()


def on_threads(
    work: Callable[[Sequence[Item]], Result], items: Sequence[Item], threads: int
) -> list[Result]:
    """Deal the items out to threads, call `work` once on each hand, and return the results."""
    threads = min(threads, len(items))
    if threads <= 1:
        return [work(items)]
    with _pools().limit(limits=1), ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, [items[first::threads] for first in range(threads)]))
