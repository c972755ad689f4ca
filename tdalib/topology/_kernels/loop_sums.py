"""Which live loops does an edge go round? The answer is a sum of loops, modulo 2, worked out only when asked for.

Every edge and every loop is a *term*, and a term is defined by older ones:

* an edge of the spanning tree is zero, and an edge that closes a loop is that loop;
* any other edge uv lies in a triangle uvw, and equals uw + vw. Until it is asked for, only the apex w is stored;
* a loop that has died equals the sum of older loops that it merged with, which is zero if it was simply filled.

To resolve a term is to substitute until only live loops remain. The result replaces the definition, so no work is done
twice. The sums lie end to end in one pool, which is compacted when too much of it is out of date.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from tdalib._jit import _kernel_in_place, step

Terms = NDArray[np.int32]
signed = cast(Callable[[Any], int], np.int64)  # one type for every term, so that each step is compiled once

ZERO, ALIVE = 0, 1  # a definition is one of these, the place of a sum in the pool, or -1 - apex
SCRATCH = 0  # the term that holds a question; loops are the terms from 1, oldest first, and the edges follow them
END, LIMIT, LIVE, WORK = range(4)
_START = 2  # of the pool, so that no sum's place is ZERO or ALIVE
_DEPTH = 2**21


class _Sums(NamedTuple):
    definition: Terms  # (terms)
    pool: Terms  # for each sum: the term that it defines, its length, and its members
    seen: NDArray[np.uint8]  # (loops): scratch; 1 if met an odd number of times, 2 if even, 0 if not at all
    stack: Terms  # (depth, 2): scratch; a term being resolved, and how many of its members are done
    counts: NDArray[np.int64]  # the END of the pool's used part, its LIMIT before compacting, LIVE loops, and WORK done


def _new_sums(n: int, *, loops: int, pool: int) -> _Sums:
    """Make room for the edges of n vertices. The system provides the memory only as it is written to."""
    pairs = n * (n - 1) // 2
    return _Sums(
        np.zeros(loops + 1 + pairs, np.int32),
        np.empty(pool, np.int32),
        np.zeros(loops + 1, np.uint8),
        np.empty((min(2 * pairs + 2, _DEPTH), 2), np.int32),
        np.array([_START, 0, 0, 0], np.int64),
    )


@step
def edge_term(sums: _Sums, u: int, v: int) -> int:
    low, high = min(u, v), max(u, v)
    return len(sums.seen) + (high * (high - 1) >> 1) + low


@step
def span(sums: _Sums, term: int) -> tuple[int, int]:
    """Where in the pool the members of a term begin and end, if it is defined by a sum or is ZERO."""
    place = sums.definition[term]
    return place + 2, place + 2 + (sums.pool[place + 1] if place else 0)


@_kernel_in_place
def _compact(sums: _Sums) -> None:
    pool, place, end = sums.pool, _START, _START
    while place < sums.counts[END]:
        term, size = pool[place], 2 + pool[place + 1]
        if sums.definition[term] == place:
            sums.definition[term] = end
            for k in range(size):
                pool[end + k] = pool[place + k]
            end += size
        place += size
    sums.counts[END] = end


@step
def _make_room(sums: _Sums, length: int) -> int:
    """Return where the members of a new sum may be written."""
    counts = sums.counts
    if counts[END] + 2 + length > counts[LIMIT]:
        _compact(sums)
        needed = counts[END] + 2 + length
        if 5 * needed > 4 * len(sums.pool):  # any fuller, and compacting would take all the time
            raise MemoryError
        counts[LIMIT] = min(2 * needed + 2**18, len(sums.pool))
    return counts[END] + 2


@step
def _close_sum(sums: _Sums, term: int, length: int) -> None:
    """Define a term by the members just written."""
    place = sums.counts[END]
    sums.definition[term] = place if length else ZERO
    if length:
        sums.pool[place], sums.pool[place + 1] = term, length
        sums.counts[END] += 2 + length


@step
def define(sums: _Sums, term: int, parts: tuple[int, ...]) -> None:
    first = _make_room(sums, len(parts))
    for k in range(len(parts)):
        sums.pool[first + k] = parts[k]
    _close_sum(sums, term, len(parts))


@step
def _unfold_triangle(sums: _Sums, term: int) -> None:
    pair, apex = term - len(sums.seen), -1 - sums.definition[term]
    v = int((1 + math.sqrt(1 + 8 * pair)) / 2)
    define(sums, term, (edge_term(sums, pair - (v * (v - 1) >> 1), apex), edge_term(sums, v, apex)))


@step
def _is_resolved(sums: _Sums, term: int) -> bool:
    if sums.definition[term] <= ALIVE:
        return sums.definition[term] >= ZERO
    start, stop = span(sums, term)
    for member in sums.pool[start:stop]:  # noqa: SIM110 (Numba has no generators here)
        if sums.definition[np.uint32(member)] != ALIVE:
            return False
    return True


@step
def _meet(sums: _Sums, loop: np.uint32, end: int) -> int:
    """Count a loop once more, and list it at `end` the first time. Return the list's new end."""
    before = sums.seen[loop]
    sums.seen[loop], sums.pool[np.uint64(end)] = 1 + (before & 1), loop
    return end + int(before == 0)


@step
def _substitute(sums: _Sums, term: int) -> None:
    """Replace a sum of resolved terms by the live loops that occur in them an odd number of times."""
    first = end = _make_room(sums, sums.counts[LIVE] + 1)
    start, stop = span(sums, term)
    for member in sums.pool[start:stop]:
        if sums.definition[member] == ALIVE:
            end = _meet(sums, np.uint32(member), end)
        else:
            low, high = span(sums, signed(member))
            for loop in sums.pool[low:high]:
                end = _meet(sums, np.uint32(loop), end)
    length = 0
    for loop in sums.pool[first:end]:
        sums.pool[np.uint64(first + length)] = loop
        length += sums.seen[np.uint32(loop)] & 1
        sums.seen[np.uint32(loop)] = 0
    sums.counts[WORK] += 8 + end - first
    _close_sum(sums, term, length)


@_kernel_in_place
def resolve(sums: _Sums, term: int) -> None:
    """Define a term by live loops alone. Raises MemoryError if the pool cannot hold what that takes."""
    stack, top = sums.stack, -1 if _is_resolved(sums, term) else 0
    stack[0, 0], stack[0, 1] = term, 0
    while top >= 0:
        term, done = signed(stack[top, 0]), signed(stack[top, 1])
        if sums.definition[term] < 0:
            _unfold_triangle(sums, term)
        start, stop = span(sums, term)
        parts = sums.pool[start:stop]
        while done < len(parts) and _is_resolved(sums, signed(parts[done])):
            done += 1
        if done == len(parts):
            _substitute(sums, term)
            top -= 1
        elif top + 1 == len(stack):
            raise MemoryError
        else:
            stack[top, 1], stack[top + 1, 0], stack[top + 1, 1] = done + 1, parts[done], 0
            top += 1


@step
def end_youngest(sums: _Sums) -> int:
    """Given that the resolved SCRATCH sum is zero, define its youngest loop as the sum of the others, and return it."""
    first = _make_room(sums, sums.counts[LIVE])
    start, stop = span(sums, signed(SCRATCH))
    loops = sums.pool[start:stop]
    youngest = loops[0]
    for k in range(1, len(loops)):
        sums.pool[first + k - 1], youngest = min(youngest, loops[k]), max(youngest, loops[k])
    _close_sum(sums, signed(youngest), len(loops) - 1)
    sums.counts[LIVE] -= 1
    return youngest
