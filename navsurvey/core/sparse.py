"""One linear step of a large adjustment, by sparse normal equations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.sparse import csr_array, diags_array, eye_array, vstack

from navsurvey.core.arrays import Floats, Ints
from navsurvey.core.cholesky import Cholesky, NotPositiveError
from navsurvey.core.dissection import Dissection
from navsurvey.core.errors import AdjustmentError, SingularError

_LONGEST_LOCAL = 16
_PAIRS_AT_ONCE = 100_000


class SparseStep:
    """As `DenseStep`. The conditions border the normal equations, so that the factor stays sparse.

    A matrix that only the conditions make regular is propped up first. A condition on a few unknowns
    is simply added as an observation, which changes nothing once it holds. For one on many, such as
    a free datum's, single unknowns are tied down, and the border takes those ties out again.
    """

    def __init__(
        self,
        design: Any,
        misfit: Floats,
        conditions: tuple[Floats, Floats] | None,
        names: Sequence[str],
        before: object,
    ) -> None:
        count = design.shape[1]
        norms = np.sqrt(np.bincount(design.indices, design.data**2, count))
        self.scale: Floats = np.where(norms > 1e-13 * norms.max(), norms, 1.0)
        design = csr_array((design.data / self.scale[design.indices], design.indices, design.indptr), design.shape)
        misclosure, gradients = conditions or (np.zeros(0), np.zeros((0, count)))
        lengths = np.maximum(np.sqrt(((gradients / self.scale) ** 2).sum(axis=1)), 1e-300)
        gradients = gradients / self.scale / lengths[:, None]
        local = (gradients != 0).sum(axis=1) <= _LONGEST_LOCAL
        ties = np.zeros(((~local).sum(), count))
        if len(ties):
            ties[np.arange(len(ties)), _far_apart(gradients[~local], self.scale)] = 1.0
        propped = (
            vstack([design, csr_array(np.vstack([gradients[local], ties]))], format="csr") if len(lengths) else design
        )

        self._shape = propped.indptr, propped.indices
        if isinstance(before, SparseStep) and all(map(np.array_equal, before._shape, self._shape)):
            self._dissection: Dissection = before._dissection
        else:
            ones = csr_array((np.ones(propped.nnz), propped.indices, propped.indptr), propped.shape)
            self._dissection = Dissection((ones.T.tocsr() @ ones + eye_array(count)).tocsr())
        normal = propped.T.tocsr() @ propped
        try:
            self._factor = Cholesky(normal, self._dissection)
        except NotPositiveError:
            raise SingularError(names[i] for i in self._loose(normal).tolist()) from None

        border = np.vstack([gradients, ties])
        solved = self._factor.solve(np.column_stack([design.T @ misfit, border.T]))
        free, self._spread = solved[:, 0], solved[:, 1:]
        corner = np.diag(np.arange(len(border)) >= len(lengths)) - border @ self._spread
        try:
            self._corner_inverse = np.linalg.inv(corner)
        except np.linalg.LinAlgError:
            raise AdjustmentError(
                "The conditions are not independent of each other; remove the one that repeats."
            ) from None
        wanted = np.concatenate([-misclosure / lengths, np.zeros(len(ties))])
        self.step: Floats = (free - self._spread @ (self._corner_inverse @ (wanted - border @ free))) / self.scale

    def _loose(self, normal: Any) -> Ints:
        """The unknowns that move most along the null space, found by inverse iteration."""
        factor = Cholesky((normal + 1e-10 * eye_array(normal.shape[0])).tocsr(), self._dissection)
        probe = np.random.default_rng(0).normal(size=(normal.shape[0], 1))
        for _ in range(4):
            probe = factor.solve(probe)
            probe /= np.abs(probe).max()
        return np.flatnonzero(np.abs(probe) > 1e-3)

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        """Elements of the covariance of the unknowns."""
        border = (self._spread[rows] * (self._spread @ self._corner_inverse)[columns]).sum(axis=-1)
        return np.asarray((self._factor.inverse_at(rows, columns) + border) / (self.scale[rows] * self.scale[columns]))

    def propagate(self, left: Any, right: Any) -> Floats:
        """The diagonal of left · covariance · rightᵀ."""
        unscale = diags_array(1 / self.scale)
        left, right = left @ unscale, right @ unscale
        if isinstance(left, np.ndarray):
            inner = (self._factor.solve(left.T).T * right).sum(axis=1)
        else:
            inner = self._quadratic(left.tocsr(), right.tocsr())
        return np.asarray(inner + ((left @ self._spread @ self._corner_inverse) * (right @ self._spread)).sum(axis=1))

    def _quadratic(self, left: Any, right: Any) -> Floats:
        """Sum over each pair of entries in a row, a block of rows at a time to bound the memory."""
        count = np.diff(left.indptr).astype(np.intp) * np.diff(right.indptr)
        sums = []
        for rows in np.array_split(np.arange(len(count)), min(count.sum() // _PAIRS_AT_ONCE + 1, len(count))):
            row = np.repeat(rows, count[rows])
            pair = np.arange(len(row)) - np.repeat(np.cumsum(count[rows]) - count[rows], count[rows])
            i, j = np.divmod(pair, np.diff(right.indptr)[row])
            i, j = i + left.indptr[row], j + right.indptr[row]
            terms = left.data[i] * right.data[j] * self._factor.inverse_at(left.indices[i], right.indices[j])
            sums.append(np.bincount(row - rows[0], terms, len(rows)))
        return np.concatenate(sums)


def _far_apart(gradients: Floats, scale: Floats) -> Ints:
    """As many unknowns as there are conditions, on which these are most independent."""
    unscaled = gradients * scale
    return np.asarray(
        qr(unscaled / np.abs(unscaled).max(axis=1)[:, None], mode="r", pivoting=True)[1][: len(gradients)]
    )
