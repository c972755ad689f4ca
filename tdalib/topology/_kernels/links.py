"""The pieces of an edge's link.

The link of the edge uv is the graph on the common neighbours of u and v. Each of them is the apex of a triangle on uv.
If two apexes are joined, their triangles are faces of one tetrahedron, and the second says nothing new about loops.
So one apex from each connected piece of the link is enough, and nearly every link is in one piece.
"""

import numpy as np

from tdalib._arrays import Ints
from tdalib._jit import lowest_bit, step
from tdalib.topology._kernels.blocks import WORDS, any_bit, block, put
from tdalib.topology._kernels.graph import Bits, bit

_U = np.uint64
_LINK, _REST = 0, 1  # the two scratch rows: the link, and the part of it that has not been reached


@step
def _next_in_rest(rows: Bits, start: int) -> int:
    """The lowest vertex not yet reached, given that none is below `start`, or -1."""
    for w in range(start >> 8 << 2, rows.shape[1], WORDS):
        if any_bit(block(rows, (_REST, w))):
            for word in range(w, w + WORDS):
                if rows[_REST, _U(word)]:
                    return 64 * word + lowest_bit(rows[_REST, _U(word)])
    return -1


@step
def _reach_from(adjacent: Bits, rows: Bits, vertex: int) -> bool:
    """Mark a vertex and its neighbours as reached. Return whether one of these had been reached before."""
    met = block(rows, (_LINK, 0)) ^ block(rows, (_LINK, 0))
    for w in range(0, rows.shape[1], WORDS):
        near, rest = block(adjacent, (_U(vertex), w)), block(rows, (_REST, w))
        met = met | near & (block(rows, (_LINK, w)) ^ rest)
        put(rows, (_REST, w), rest & ~near)
    rows[_REST, _U(vertex >> 6)] &= ~bit(vertex)
    return any_bit(met)


@step
def _plainly_connected(adjacent: Bits, rows: Bits, first: int) -> bool:
    """Cover the link with a few vertices' neighbourhoods. If each overlaps the earlier ones, it is in one piece."""
    vertex = first
    while vertex >= 0:
        if not _reach_from(adjacent, rows, vertex) and vertex != first:
            return False
        vertex = _next_in_rest(rows, vertex)
    return True


@step
def _search_pieces(adjacent: Bits, link: Bits, apexes: Ints, waiting: Ints, words: Ints) -> int:
    """Empty the link by a search of each piece in turn, reading only the words that still hold a vertex."""
    left = pieces = top = 0
    for word in range(len(link)):
        words[_U(left)] = word
        left += int(link[word] != 0)
    while left:
        if top:
            top -= 1
            vertex = waiting[top]
        else:
            vertex = apexes[pieces] = 64 * words[0] + lowest_bit(link[words[0]])
            link[words[0]] &= ~bit(vertex)
            pieces += 1
        kept = 0
        for word in words[:left]:
            found = link[_U(word)] & adjacent[_U(vertex), _U(word)]
            link[_U(word)] ^= found
            words[_U(kept)] = word
            kept += int(link[_U(word)] != 0)
            while found:
                waiting[_U(top)] = 64 * word + lowest_bit(found)
                found &= found - _U(1)
                top += 1
        left = kept
    return pieces


@step
def link_pieces(adjacent: Bits, u: np.uint64, v: np.uint64, rows: Bits, lists: Ints) -> int:
    """Write one apex from each piece of the link of uv into lists[0], and return how many there are.

    `rows` and `lists` are scratch: two bit rows, and three lists with room for every vertex.
    """
    for w in range(0, rows.shape[1], WORDS):
        link = block(adjacent, (u, w)) & block(adjacent, (v, w))
        put(rows, (_LINK, w), link)
        put(rows, (_REST, w), link)
    first = lists[0, 0] = _next_in_rest(rows, 0)
    if first < 0:
        return 0
    if _plainly_connected(adjacent, rows, first):
        return 1
    return _search_pieces(adjacent, rows[_LINK], lists[0], lists[1], lists[2])
