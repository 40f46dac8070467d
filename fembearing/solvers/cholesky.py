"""A multifrontal Cholesky factorisation of a matrix of 3 × 3 blocks, with LAPACK doing the arithmetic.

On these matrices it is as fast as PARDISO and faster than CHOLMOD and SuperLU (docs/performance.md), runs wherever
SciPy does, and knows its memory before it starts.

The method is Duff and Reid's ("The multifrontal solution of indefinite sparse symmetric linear equations", 1983), in
the terms of Liu ("The multifrontal method for sparse matrix solution: theory and practice", SIAM Review, 1992).
"""

from __future__ import annotations

import itertools

import numpy as np
import scipy.sparse as sp

from .. import progress
from ..arrays import Floats, Ints
from ..errors import SolverError
from . import lapack, threads
from .dissection import Dissection, Front

Run = tuple[int, int, int]
"""Consecutive unknowns: their start and stop in a child's update, and their start in its parent's front."""
_THREADED = 1_000_000
"""Blocks in the factor from which threads gain more than they lose by waiting for each other."""
_UNPACKED, _NARROW = 900_000, 16
"""Multiplications in a product that OpenBLAS works on in place with AVX-512, without first copying its operands; and
the most loads for which it pays to cut a panel into such products."""


class Cholesky:
    """The factor of a symmetric positive definite matrix with one block row for each node of the dissected mesh.

    The subtrees of the elimination tree are independent, and each thread takes a share of them. The trunk above them
    has few, large fronts, where BLAS uses the cores itself.
    """

    _DTYPE: type = np.float64

    def __init__(self, matrix: sp.bsr_array, dissection: Dissection, storage: Floats | None = None) -> None:
        """With the ``storage`` of an earlier factor, the matrix is not read."""
        self.dissection = dissection
        self._order, self._new_number, self._fronts = dissection.order, np.argsort(dissection.order), dissection.fronts
        self._shares, self._trunk = _thread_shares(dissection)
        trunk = (self._fronts[index] for index in self._trunk)
        self._trunk_nodes = np.array([node for front in trunk for node in range(front.start, front.stop)], dtype=int)
        self._gathering = self._gathering_rows()
        self._nodes = [np.concatenate([np.arange(front.start, front.stop), front.border]) for front in self._fronts]
        shapes = [(3 * (f.stop - f.start), 3 * len(nodes)) for f, nodes in zip(self._fronts, self._nodes, strict=True)]
        self.storage: Floats = np.zeros(9 * dissection.entries(), self._DTYPE) if storage is None else storage
        stores = np.split(self.storage, np.cumsum(np.prod(shapes, axis=1))[:-1])
        self._panels = [store.reshape(shape) for store, shape in zip(stores, shapes, strict=True)]
        if storage is not None:
            return
        updates: dict[int, Floats] = {}
        self._total_work = sum(len(nodes) ** 2 for nodes in self._nodes)
        with threads.single_blas():
            threads.each(lambda share: self._factorise(matrix, share, updates), self._shares)
        with threads.all_blas():
            self._factorise(matrix, self._trunk, updates)

    def solve(self, loads: Floats) -> Floats:
        """One column of unknowns for each column of loads."""
        if not loads.size:
            return np.zeros(loads.shape)
        count, by_node = len(self._order), loads.reshape(len(self._order), -1)
        others, width = len(self._shares) - 1, by_node.shape[1]
        # Each further share of the subtrees gathers its loads on the trunk in rows of its own, below the nodes'.
        work = np.empty((count + others * len(self._trunk_nodes), width))
        work[count:] = 0
        threads.take(by_node, self._order, work[:count])
        with threads.single_blas():
            threads.each(lambda share: self._forward(share, work), self._shares)
            for gathered in work[count:].reshape(others, len(self._trunk_nodes), width):
                work[self._trunk_nodes] += gathered
            self._forward(self._trunk, work)
            self._backward(self._trunk, work)
            threads.each(lambda share: self._backward(share, work), self._shares)
        return threads.take(work, self._new_number, np.empty(by_node.shape)).reshape(loads.shape)

    def flexibility(self, loads: sp.coo_array) -> Floats:
        """``loads.T @ solve(loads)``, from the forward half of the solution, in the fronts that each load reaches.

        It is quickest if loads that lie together are listed together.
        """
        count, nodes = loads.shape[1], self._new_number[loads.row // 3]
        work, result = np.zeros((len(self._order), 3, count)), np.zeros((count, count))
        work[nodes, loads.row % 3, loads.col] = loads.data
        first, last = np.full(len(work), count), np.zeros(len(work), dtype=int)
        np.minimum.at(first, nodes, loads.col)
        np.maximum.at(last, nodes, loads.col + 1)
        for panel, front in zip(self._panels, self._fronts, strict=True):
            pivots, border = slice(front.start, front.stop), front.border
            run = slice(first[pivots].min(initial=count), last[pivots].max(initial=0))
            if run.start < run.stop:
                eliminated = panel[:, : len(panel)].T @ work[pivots, :, run].reshape(len(panel), -1)
                result[run, run] += eliminated.T @ eliminated
                work[border, :, run] -= (panel[:, len(panel) :].T @ eliminated).reshape(-1, 3, run.stop - run.start)
                first[border], last[border] = np.minimum(first[border], run.start), np.maximum(last[border], run.stop)
        return result

    def _gathering_rows(self) -> list[Ints]:
        """For each front, the rows of the work array of `solve` that take its loads on its border."""
        count, trunk = len(self._order), len(self._trunk_nodes)
        result, row_of = [front.border for front in self._fronts], np.arange(count)
        for number, share in enumerate(self._shares[1:]):
            row_of[self._trunk_nodes] = count + number * trunk + np.arange(trunk)
            for index in share:
                result[index] = row_of[result[index]]
        return result

    def _store_panel(self, index: int, rows: Floats) -> None:
        """Store a front's eliminated rows. In double precision they are in place already."""

    def _forward(self, fronts: list[int], work: Floats) -> None:
        width = work.shape[1]
        for index in fronts:
            front, panel = self._fronts[index], self._panels[index]
            pivot_rows = work[front.start : front.stop].reshape(-1, width // 3)
            # BLAS reads the panel up to twice as fast in the transposed products.
            eliminated = pivot_rows.T @ panel[:, : len(panel)]
            pivot_rows[:] = eliminated.T
            work[self._gathering[index]] -= (eliminated @ panel[:, len(panel) :]).T.reshape(-1, width)

    def _backward(self, fronts: list[int], work: Floats) -> None:
        columns = work.shape[1] // 3
        for index in reversed(fronts):
            front, panel = self._fronts[index], self._panels[index]
            pivot_rows = work[front.start : front.stop].reshape(-1, columns)
            known = work.take(front.border, axis=0).reshape(-1, columns)
            pivot_rows[:] = _times(panel[:, : len(panel)], pivot_rows - _times(panel[:, len(panel) :], known))

    # The lower triangles of the updates are never set. What they hold is added along, and is never read.
    @np.errstate(over="ignore", invalid="ignore")
    def _factorise(self, matrix: sp.bsr_array, fronts: list[int], updates: dict[int, Floats]) -> None:
        np.setbufsize(512)  # NumPy copies rows that are shorter than its buffer. Leaving errstate restores the size.
        place = np.zeros(len(self._order), dtype=int)
        for index, update in zip(fronts, _update_matrices(self._fronts, fronts), strict=True):
            front, nodes, rows = self._fronts[index], self._nodes[index], self._panels[index].astype(float, copy=False)
            place[nodes] = np.arange(len(nodes))
            pivots = self._order[front.start : front.stop]
            counts = matrix.indptr[pivots + 1] - matrix.indptr[pivots]
            entries = np.repeat(matrix.indptr[pivots] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
            columns = self._new_number[matrix.indices[entries]]
            upper = columns >= front.start
            blocks = rows.reshape(len(pivots), 3, len(nodes), 3)
            block_rows = np.repeat(np.arange(len(pivots)), counts)[upper]
            block_columns = place[columns[upper]]
            blocks[block_rows, :, block_columns] = matrix.data[entries[upper]]
            children = [
                (updates.pop(child), *_runs(place[self._fronts[child].border], len(rows))) for child in front.children
            ]
            for source, among_pivots, in_border in children:
                _extend_add(rows, 0, source, among_pivots + in_border, len(among_pivots))
            if not len(rows):
                update.fill(0)
            elif not lapack.eliminate(rows, update):
                cause = "the stiffness matrix is singular to working precision"
                raise SolverError("", cause, "Look for extremely thin elements, or parts joined only at an edge")
            for source, _, in_border in children:
                _extend_add(update, len(rows), source, in_border, len(in_border))
            updates[index] = update
            self._store_panel(index, rows)
            progress.advance(len(nodes) ** 2 / self._total_work)


def _times(panel: Floats, columns: Floats) -> Floats:
    step = max(12, _UNPACKED // max(columns.size, 1))
    if columns.shape[1] > _NARROW or step >= len(panel):
        return panel @ columns
    return np.vstack([panel[start : start + step] @ columns for start in range(0, len(panel), step)])


def operations(dissection: Dissection) -> float:
    """Floating-point operations of a factorisation."""
    sizes = ((3.0 * (front.stop - front.start), 3.0 * len(front.border)) for front in dissection.fronts)
    return sum(2 / 3 * pivots**3 + pivots**2 * border + pivots * border**2 for pivots, border in sizes)


def workspace_bytes(dissection: Dissection) -> tuple[float, float]:
    """Bytes beside the factor: for the stacks of update matrices, and for the panels being eliminated at once."""
    shares, trunk = _thread_shares(dissection)
    fronts = dissection.fronts
    stacks = sum(sum(_stack_layout(fronts, chosen)[1]) for chosen in (*shares, trunk))
    panels = [9 * (front.stop - front.start) * (front.stop - front.start + len(front.border)) for front in fronts]
    largest_per_thread = [max((panels[index] for index in share), default=0) for share in shares]
    return 8.0 * stacks, 8.0 * max(*panels, sum(largest_per_thread))


def _thread_shares(dissection: Dissection) -> tuple[list[list[int]], list[int]]:
    return dissection.partition(threads.cores() if dissection.entries() > _THREADED else 1)


def _update_matrices(fronts: list[Front], chosen: list[int]) -> list[Floats]:
    """Storage for each chosen front's update matrix. Fresh memory is slow, so that of assembled updates is reused."""
    spans, heights = _stack_layout(fronts, chosen)
    stacks = [np.empty(height) for height in heights]
    return [stacks[stack][start : start + width**2].reshape(width, width) for stack, start, width in spans]


def _stack_layout(fronts: list[Front], chosen: list[int]) -> tuple[list[tuple[int, int, int]], list[int]]:
    """The stack, start and width of each update, and the heights of the stacks.

    There are two stacks, and a front is on the one that its children are not on.
    """
    side: dict[int, int] = {}
    for index in reversed(chosen):
        side |= dict.fromkeys(fronts[index].children, 1 - side.setdefault(index, 0))
    live: tuple[dict[int, int], ...] = ({}, {})  # Where each update on a stack ends.
    spans, heights = [], [0, 0]
    for index in chosen:
        stack, width = side[index], 3 * len(fronts[index].border)
        start = max(live[stack].values(), default=0)
        live[stack][index] = start + width**2
        heights[stack] = max(heights[stack], start + width**2)
        spans.append((stack, start, width))
        for child in fronts[index].children:
            live[1 - stack].pop(child, None)
    return spans, heights


def _runs(places: Ints, pivot_count: int) -> tuple[list[Run], list[Run]]:
    """The runs of consecutive nodes that a child's border has in a front: among its pivots, and in its border."""
    nodes = places.tolist()
    steps = enumerate(zip([-2, *nodes], nodes, strict=False))
    starts = [index for index, (last, node) in steps if node != last + 1 or 3 * node == pivot_count]
    runs = [(3 * start, 3 * stop, 3 * nodes[start]) for start, stop in itertools.pairwise([*starts, len(nodes)])]
    count = sum(place < pivot_count for _, _, place in runs)
    return runs[:count], runs[count:]


def _extend_add(target: Floats, shift: int, update: Floats, runs: list[Run], count: int) -> None:
    """Add ``count`` runs of rows of an update's upper triangle to the part of a front that starts at ``shift``."""
    for index, (start, stop, row) in enumerate(runs[:count]):
        into, source = target[row - shift : row - shift + stop - start], update[start:stop]
        for first, last, column in runs[index:]:
            block = into[:, column - shift : column - shift + last - first]
            block += source[:, first:last]
