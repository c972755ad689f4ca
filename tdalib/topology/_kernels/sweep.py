"""Exact H0 and H1 of a flag filtration in one sweep over its edges, without listing a triangle.

The graph so far is kept as bit rows, so the triangles on a new edge uv are the bits of row u AND row v.

* No triangle: the edge joins two components (an H0 bar ends) or closes a new loop (an H1 bar begins).
* Otherwise no loop is born, but some may be filled. Each live loop keeps a cocycle: a set of edges, also in bit
  rows, of which every triangle holds an even number. The new edge can join the set or stay out. If its triangles
  agree on which, the loop lives on. If they disagree, it is contradicted; the youngest such loop dies, and its
  cocycle is added to the older ones to mend them.

This is persistent cohomology modulo 2 (de Silva, Morozov and Vejdemo-Johansson 2011), 256 triangles at a time.
docs/kernels.md goes through it with an example.
"""

from typing import NamedTuple

import numpy as np

from tdalib._arrays import Floats, Ints, Singles
from tdalib._jit import kernel, lowest_bit, step
from tdalib.topology._kernels.blocks import WORDS, any_bit, block
from tdalib.topology._kernels.edges import Edges, ends, sorted_edges
from tdalib.topology._kernels.graph import Bits, bit, connect, root, share_neighbour

_U = np.uint64

SWEEP_POINTS = 1024  # larger clouds are faster by link_sweep.py, and so are those with more live loops than this:
SWEEP_LOOPS = 256
ALWAYS_FITS = 256  # points; up to here there is room for any number of loops, in at most 270 MB


class Loops(NamedTuple):
    """The live loops, each in a slot."""

    cocycle: Bits  # (slots, n, words): the edges of each cocycle
    touching: Bits  # (slots / 64, n): the slots whose cocycle may have an edge at each vertex
    used: Bits  # (slots / 64): the slots that hold a loop
    born: Ints  # (slots): the edge that closed each loop
    contradicted: Ints  # (slots): scratch, the loops whose triangles disagree
    odd: Bits  # (slots, words): scratch, the triangles on which they do


@step
def _open_loop(loops: Loops, u: np.uint64, v: np.uint64, edge: int) -> None:
    """Put the cocycle made of the edge uv alone into the first free slot."""
    word = 0
    while not ~loops.used[word]:
        word += 1
    slot = 64 * word + lowest_bit(~loops.used[word])
    loops.used[word] |= bit(slot)
    loops.born[slot] = edge
    rows = loops.cocycle[slot]
    for vertex in range(rows.shape[0]):
        for w in range(rows.shape[1]):
            rows[vertex, w] = 0
    _include(loops, _U(slot), u, v, True)


@step
def _include(loops: Loops, slot: np.uint64, u: np.uint64, v: np.uint64, wanted: bool) -> None:
    """Add the edge uv to a cocycle if it is wanted. Writing zeros costs less than a branch that is hard to predict."""
    loops.cocycle[slot, u, v >> _U(6)] |= _U(wanted) << (v & _U(63))
    loops.cocycle[slot, v, u >> _U(6)] |= _U(wanted) << (u & _U(63))
    loops.touching[slot >> _U(6), u] |= _U(wanted) << (slot & _U(63))
    loops.touching[slot >> _U(6), v] |= _U(wanted) << (slot & _U(63))


@step
def _wishes(loops: Loops, slot: np.uint64, adjacent: Bits, u: np.uint64, v: np.uint64, words: int) -> tuple[bool, bool]:
    """Whether some triangle on uv wants it in this cocycle, and whether some triangle wants it out."""
    wants_in = wants_out = False
    for w in range(0, words, WORDS):
        triangles = block(adjacent, (u, w)) & block(adjacent, (v, w))
        odd = block(loops.cocycle, (slot, u, w)) ^ block(loops.cocycle, (slot, v, w))
        wants_in |= any_bit(triangles & odd)
        wants_out |= any_bit(triangles & ~odd)
    return wants_in, wants_out


@step
def _extend_cocycles(loops: Loops, adjacent: Bits, u: np.uint64, v: np.uint64, words: int, slot_words: int) -> int:
    """Put uv into each cocycle whose triangles all want it. List those where they disagree, and return how many."""
    count = 0
    for word in range(slot_words):
        nearby = loops.touching[word, u] | loops.touching[word, v]
        while nearby:
            slot = _U(64 * word + lowest_bit(nearby))
            nearby &= nearby - _U(1)
            wants_in, wants_out = _wishes(loops, slot, adjacent, u, v, words)
            if wants_in and wants_out:
                loops.contradicted[count] = slot
                count += 1
            else:
                _include(loops, slot, u, v, wants_in)
    return count


@step
def _add_quiet_edges(edges: Edges, adjacent: Bits, loops: Loops, words: int, slot_words: int) -> int:
    """Add edges to the graph until one begins or ends a bar, and return how many were added."""
    for edge in range(len(edges)):
        u, v = ends(edges[edge])
        if not share_neighbour(adjacent, u, v, words) or _extend_cocycles(loops, adjacent, u, v, words, slot_words):
            return edge
        connect(adjacent, u, v)
    return len(edges)


@step
def _add_beside_one_loop(edges: Edges, adjacent: Bits, loops: Loops, words: int) -> int:
    """The same for a single loop in the first 64 slots. Testing every edge is quicker than asking which are near."""
    slot = _U(lowest_bit(loops.used[0]))
    for edge in range(len(edges)):
        u, v = ends(edges[edge])
        wants_in, wants_out = _wishes(loops, slot, adjacent, u, v, words)
        if wants_in == wants_out:  # a contradiction, or no triangle at all
            return edge
        _include(loops, slot, u, v, wants_in)
        connect(adjacent, u, v)
    return len(edges)


@step
def _add_beside_few_loops(edges: Edges, adjacent: Bits, loops: Loops, words: int, live: int) -> int:
    """Most edges of a periodic signal come when one loop is alive, or none."""
    if live == 0:
        return _add_quiet_edges(edges, adjacent, loops, words, 0)
    if live == 1:
        return _add_beside_one_loop(edges, adjacent, loops, words)
    return _add_quiet_edges(edges, adjacent, loops, words, 1)


@step
def _first_odd_triangle(odd: Bits) -> int:
    for w in range(len(odd)):
        if odd[w]:
            return 64 * w + lowest_bit(odd[w])
    return -1


@step
def _add_cocycle(loops: Loops, source: int, target: int) -> None:
    for vertex in range(loops.touching.shape[1]):
        if loops.touching[source >> 6, vertex] & bit(source):
            loops.touching[target >> 6, vertex] |= bit(target)
            for w in range(loops.odd.shape[1]):
                loops.cocycle[target, vertex, w] ^= loops.cocycle[source, vertex, w]
    for w in range(loops.odd.shape[1]):
        loops.odd[target, w] ^= loops.odd[source, w]


@step
def _take_youngest(loops: Loops, count: int) -> int:
    """Remove the youngest of the first `count` contradicted loops from that list, and return its slot."""
    waiting, youngest = loops.contradicted, 0
    for k in range(1, count):
        if loops.born[waiting[k]] > loops.born[waiting[youngest]]:
            youngest = k
    slot, waiting[youngest] = waiting[youngest], waiting[count - 1]
    return slot


@step
def _fill_loops(loops: Loops, count: int, adjacent: Bits, u: np.uint64, v: np.uint64, edge: int, deaths: Ints) -> int:
    """Resolve the contradictions by elimination, youngest first. Return how many loops die."""
    for slot in loops.contradicted[:count]:
        for w in range(adjacent.shape[1]):
            odd = loops.cocycle[slot, u, w] ^ loops.cocycle[slot, v, w]
            loops.odd[slot, w] = odd & adjacent[u, w] & adjacent[v, w]
    # Putting uv into a cocycle flips every triangle, so "all odd" is no contradiction. Settle that choice by making
    # one triangle even for all of them; sums of cocycles then keep it even.
    pivot = _first_odd_triangle(loops.odd[loops.contradicted[0]])
    for slot in loops.contradicted[:count]:
        if loops.odd[slot, pivot >> 6] & bit(pivot):
            _include(loops, _U(slot), u, v, True)
            for w in range(adjacent.shape[1]):
                loops.odd[slot, w] ^= adjacent[u, w] & adjacent[v, w]

    died = 0
    for waiting in range(count, 0, -1):
        slot = _take_youngest(loops, waiting)
        triangle = _first_odd_triangle(loops.odd[slot])
        if triangle < 0:  # mended by a younger loop
            continue
        for older in loops.contradicted[: waiting - 1]:
            if loops.odd[older, triangle >> 6] & bit(triangle):
                _add_cocycle(loops, slot, older)
        touching = loops.touching[slot >> 6]
        for vertex in range(len(touching)):
            touching[vertex] &= ~bit(slot)
        loops.used[slot >> 6] &= ~bit(slot)
        deaths[loops.born[slot]] = edge
        died += 1
    return died


JOINS, OPEN = -1, -2


@step
def _sweep(edges: Edges, adjacent: Bits, parent: Ints, loops: Loops, events: Ints, deaths: Ints) -> int:
    """List the edges that join components or close loops in `events`, and what becomes of each in `deaths`.

    Returns the number of events, or -1 if the loops outnumber the slots.
    """
    words = adjacent.shape[1]
    count = live = edge = 0
    while edge < len(edges):
        slot_words = len(loops.used)
        while slot_words > 1 and not loops.used[slot_words - 1]:
            slot_words -= 1
        # Nearly every edge is quiet. With the usual sizes given as constants, its inner loops compile away.
        if (words, slot_words) == (WORDS, 1):
            edge += _add_beside_few_loops(edges[edge:], adjacent, loops, WORDS, live)
        elif (words, slot_words) == (2 * WORDS, 1):
            edge += _add_beside_few_loops(edges[edge:], adjacent, loops, 2 * WORDS, live)
        else:
            edge += _add_quiet_edges(edges[edge:], adjacent, loops, words, slot_words)
        if edge == len(edges):
            break
        u, v = ends(edges[edge])
        if share_neighbour(adjacent, u, v, words):
            contradicted = _extend_cocycles(loops, adjacent, u, v, words, slot_words)
            live -= _fill_loops(loops, contradicted, adjacent, u, v, edge, deaths)
        else:
            a, b = root(parent, u), root(parent, v)
            events[count], deaths[edge] = edge, JOINS if a != b else OPEN
            count += 1
            parent[a] = b
            if a == b:
                if live == len(loops.born):
                    return -1
                _open_loop(loops, u, v, edge)
                live += 1
        connect(adjacent, u, v)
        edge += 1
    return count


@kernel
def sweep(edges: Edges, n: int) -> tuple[bool, Ints, Ints]:
    """Pair the sorted edges of a graph on n vertices.

    Returns whether there was room for the loops; the positions in `edges` of those that join components or close
    loops; and, at those positions of the third array, JOINS, OPEN (never filled) or the edge that fills the loop.
    """
    words = WORDS * ((n - 1) // (64 * WORDS) + 1)
    events, deaths = np.empty(len(edges), np.int64), np.empty(len(edges), np.int64)
    slots, most = (64, n * n // 2) if n <= ALWAYS_FITS else (SWEEP_LOOPS, SWEEP_LOOPS)  # too few cost a new start
    count = -1
    while count < 0:
        loops = Loops(
            np.empty((slots, n, words), np.uint64),
            np.zeros(((slots + 63) // 64, n), np.uint64),
            np.zeros((slots + 63) // 64, np.uint64),
            np.empty(slots, np.int64),
            np.empty(slots, np.int64),
            np.empty((slots, words), np.uint64),
        )
        count = _sweep(edges, np.zeros((n, words), np.uint64), np.arange(n), loops, events, deaths)
        if slots >= most:
            break
        slots = min(4 * slots, most)
    return count >= 0, events[: max(count, 0)], deaths


@kernel
def flag_bars(distances: Singles, unit: float) -> tuple[bool, Floats, Floats]:
    """Return whether sweep() had room, and the finite H0 and H1 bars of positive length, times `unit`.

    This is for other kernels. From Python call finite_flag_bars(), which cannot come back without them.
    """
    edges = sorted_edges(distances)
    fits, events, deaths = sweep(edges, len(distances))
    lengths = edges.view(np.float32)[1::2]  # the high half of each packed edge
    h0, h1 = np.zeros((len(distances), 2)), np.empty((len(events), 2))
    components = loops = 0
    for edge in events:
        if deaths[edge] == JOINS:
            h0[components, 1] = lengths[edge] * unit
            components += int(lengths[edge] > 0)
        else:  # every loop is filled by the enclosing radius
            h1[loops, 0], h1[loops, 1] = lengths[edge] * unit, lengths[deaths[edge]] * unit
            loops += int(lengths[deaths[edge]] > lengths[edge])
    return fits, h0[:components], h1[:loops]
