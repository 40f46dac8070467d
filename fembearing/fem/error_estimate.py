"""How much of a displacement's strain energy is owed to the mesh.

This is the recovery estimate of Zienkiewicz and Zhu ("A simple error estimator and adaptive procedure for practical
engineering analysis", 1987): the energy of the difference between each cell's strain and the strain averaged at the
nodes. As a part of the whole energy, it is the part by which a compliance is too low, or an eigenvalue too high.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from .. import rigid
from ..arrays import Floats, Ints, inverses
from ..mesh.cells import TET10
from ..mesh.mesh import Mesh
from ..solvers import threads

_ORDER, _GROWTH = 2.0, 2.5
"""A cell's error goes with its size to the power _ORDER, and the count of its replacements with the power -_GROWTH.
Inside corners converge more slowly than smooth fields, and thin walls grow in two directions."""
_STEP, _STEPS = 0.78, 5
"""A cell's size is multiplied by this, up to so many times. Whole steps keep a solver's rounding out of the mesh."""
_CELLS_AT_ONCE = 5000


def size_factors(errors: Floats, target: float, most_cells: float) -> Floats:
    """The factors on the cells' sizes that bring each state's summed error down to a target with the fewest cells.

    That is when all the refined cells have the same error. ``most_cells`` takes priority over the target.
    """
    totals = errors.sum(axis=0)
    worst = errors[:, totals > target].max(axis=1, initial=0)
    best = np.ones(len(errors))
    for level in worst.max() * 0.8 ** np.arange(1, 100):
        steps = np.log(level / np.maximum(worst, level)) / (_ORDER + _GROWTH) / np.log(_STEP)
        factors = _STEP ** np.minimum(steps.round(), _STEPS)
        if growth(factors) * len(factors) > most_cells:
            break
        best = factors
        if (factors**_ORDER @ errors).max() <= target:
            break
    return best


def growth(factors: Floats) -> float:
    """By how much some `size_factors` multiply the number of cells."""
    return float((factors**-_GROWTH).mean())


def cell_errors(mesh: Mesh, tensor: Floats, displacements: Floats) -> Floats:
    """The error's energy in each cell, as (cells, states).

    ``displacements`` are (nodes, 3, states). The strain is fitted linearly between each cell's corners. That is exact
    in a tetrahedron. In a brick it leaves out the false strains by which a thin or distorted one locks.
    """
    at, weights = mesh.cell.quadrature(mesh.cell.stiffness_order)
    (values, reference), states = mesh.cell.shapes(at), displacements.shape[2]
    linear = values @ mesh.cell.from_corners
    to_corners = np.linalg.solve(linear.T * weights @ linear, linear.T * weights)
    root = rigid.psd_factor(tensor.reshape(9, 9)).reshape(6, 9)
    runs, count = list(mesh.chunks()), len(mesh.cell.corners)
    corners = np.unique(mesh.cells[:, :count], return_inverse=True)[1].reshape(-1, count)

    def strains(cells: slice) -> tuple[Floats, Floats]:
        """At the Gauss points, scaled so that a sum of squares is twice the energy density; and their volumes."""
        gradients, determinant = _displacement_gradients(mesh, reference, cells, displacements)
        scaled = root @ gradients.reshape(*determinant.shape, 9, states)
        return scaled.reshape(*determinant.shape, -1).astype(np.float32), determinant * weights

    with threads.single_blas():
        cell_strains = threads.each(strains, runs)
    averaged, nodal_volumes = np.zeros((corners.max() + 1, 6 * states)), np.zeros((corners.max() + 1, 1))
    for cells, (strain, volumes) in zip(runs, cell_strains, strict=True):
        nodes, index = np.unique(corners[cells].ravel(), return_inverse=True)
        gather = sp.csc_array((np.repeat(volumes.sum(axis=1), count), index, np.arange(len(index) + 1)))
        averaged[nodes] += gather @ (to_corners @ strain).reshape(len(index), -1)
        nodal_volumes[nodes, 0] += gather.sum(axis=1)
    averaged /= nodal_volumes

    def of_run(index: int) -> Floats:
        strain, volumes = cell_strains[index]
        errors = linear @ averaged[corners[runs[index]]] - strain
        return np.asarray((volumes[:, None] @ np.square(errors, out=errors)).reshape(-1, 6, states).sum(axis=1) / 2)

    return np.vstack(threads.each(of_run, range(len(runs))))


def twist_weights(mesh: Mesh, poisson: float, displacements: Floats) -> Floats:
    """Factors from 1 to 2 on `cell_errors`, as (cells, states), for what the estimate misses in a twisted bar.

    A tetrahedron with every corner on the surface has no inner node to average at. In pure shear, its estimate is
    about half of its error. In tension or bending the quadratic cell is nearly exact, and the factor is 1.
    """
    weights = np.ones((len(mesh.cells), displacements.shape[2]))
    spanning = np.flatnonzero(np.isin(mesh.cells[:, :4], mesh.boundary).all(axis=1) & (mesh.cell is TET10))
    reference = mesh.cell.shapes(mesh.cell.quadrature(mesh.cell.stiffness_order)[0])[1]
    for cells in np.array_split(spanning, 1 + len(spanning) // _CELLS_AT_ONCE) if len(spanning) else ():
        gradients = _displacement_gradients(mesh, reference, cells, displacements)[0]
        strains = (gradients + gradients.swapaxes(2, 3)) / 2
        dilatation = (np.einsum("cqiis->cqs", strains) ** 2).sum(axis=1)
        if_uniaxial = np.einsum("cqijs,cqijs->cs", strains, strains) * (1 - 2 * poisson) ** 2 / (1 + 2 * poisson**2)
        weights[cells] = 2 - np.minimum(dilatation / np.maximum(if_uniaxial, 1e-300), 1)
    return weights


def _displacement_gradients(
    mesh: Mesh, reference: Floats, cells: slice | Ints, displacements: Floats
) -> tuple[Floats, Floats]:
    """∂uᵢ/∂xⱼ as (cells, points, j, i, states), and the Jacobian's determinant at each point."""
    inverse, determinant = inverses(mesh.jacobians(reference, cells))
    shapes = (reference @ inverse).transpose(0, 1, 3, 2).reshape(len(inverse), 3 * len(reference), -1)
    nodal = displacements[mesh.cells[cells]]
    gradients = shapes @ nodal.reshape(*nodal.shape[:2], -1)
    return gradients.reshape(*determinant.shape, 3, *displacements.shape[1:]), determinant
