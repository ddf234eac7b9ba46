"""The covariance of a set of observations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from navsurvey.core.arrays import Floats, Ints
from navsurvey.core.errors import AdjustmentError


def is_positive_definite(matrix: Floats) -> bool:
    """Whether a symmetric matrix can be a covariance."""
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


@dataclass(frozen=True)
class Weights:
    """Standard deviations, and for each correlated group its indexes and matrix of correlations."""

    sd: Floats
    groups: Sequence[tuple[Ints, Floats]] = ()

    def __post_init__(self) -> None:
        bad = ~(np.isfinite(self.sd) & (self.sd > 0))
        if bad.any():
            raise AdjustmentError(f"Observation {bad.argmax() + 1} needs a standard deviation above zero.")

    @cached_property
    def _whitener(self) -> Any:
        """A sparse W with WᵀW equal to the inverse of the covariance."""
        from scipy.sparse import csr_array

        alone = np.setdiff1d(np.arange(len(self.sd)), np.concatenate([rows for rows, _ in self.groups]))
        rows, columns, values = [alone], [alone], [1 / self.sd[alone]]
        for indexes, correlation in self.groups:
            if not is_positive_definite(correlation):
                raise AdjustmentError(f"The covariance of observation {indexes[0] + 1} is not positive definite.")
            rows.append(np.repeat(indexes, len(indexes)))
            columns.append(np.tile(indexes, len(indexes)))
            values.append((np.linalg.inv(np.linalg.cholesky(correlation)) / self.sd[indexes]).ravel())
        return csr_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))))

    def whiten(self, rows: Any) -> Any:
        """Misfits, or a design matrix, as they would be for independent observations of unit variance."""
        if self.groups:
            return self._whitener @ rows
        if isinstance(rows, np.ndarray):
            return rows / (self.sd if rows.ndim == 1 else self.sd[:, None])
        scaled = rows.copy()
        scaled.data /= np.repeat(self.sd, np.diff(rows.indptr))
        return scaled

    def weigh(self, rows: Any) -> Any:
        """Multiply by the inverse of the covariance."""
        return self._whitener.T @ self.whiten(rows) if self.groups else self.whiten(self.whiten(rows))

    def diagonal(self) -> Floats:
        """The diagonal of the inverse of the covariance."""
        return np.asarray(self._whitener.power(2).sum(axis=0) if self.groups else self.sd**-2)
