"""A Gaussian sum: a weighted mixture of normal distributions, and its update by linear observations.

See B. D. O. Anderson and J. B. Moore, Optimal Filtering (1979), section 8.4.
"""

from typing import NamedTuple

import numpy as np

from navsurvey.core.arrays import Floats, Ints
from navsurvey.core.dense import factorising
from navsurvey.core.evidence import fit_blunders


class GaussianSum(NamedTuple):
    """Each array has a row for each component. The weights need not sum to 1."""

    weights: Floats
    means: Floats
    covariances: Floats

    def take(self, components: Ints) -> "GaussianSum":
        """Return the components with these numbers. One may be taken more than once."""
        weights, means, covariances = self
        return GaussianSum(weights.take(components), means.take(components, 0), covariances.take(components, 0))

    def merged(self, portions: Floats) -> "GaussianSum":
        """Return one component for each row of `portions`, which has the weight that it takes from each old one.

        A merged component has the mean and the covariance of its part of the mixture.
        """
        weights = portions.sum(axis=1)
        portions = portions / weights[:, None]
        means = portions @ self.means
        apart = self.means - means[:, None]
        within = (portions @ self.covariances.reshape(len(self.means), -1)).reshape(-1, *self.covariances.shape[1:])
        between = (apart * portions[..., None]).transpose(0, 2, 1) @ apart
        return GaussianSum(weights, means, within + between)

    def divergences(self) -> Floats:
        """Return the symmetric Kullback–Leibler divergence of each pair, in their first two unknowns."""
        means = self.means[:, :2]
        covariances = self.covariances[:, :2, :2].reshape(-1, 4)
        first, cross, _, second = covariances.T
        determinants = np.maximum(first * second - cross * cross, 1e-30)
        inverses = (np.array([second, -cross, -cross, first]) / determinants).T
        # Row i, column j: the second moments of j about the mean of i, weighed by the inverse covariance of i.
        apart = means - means[:, None]
        one_way = inverses @ covariances.T + np.vecdot(apart @ inverses.reshape(-1, 2, 2), apart)
        return np.asarray((one_way + one_way.T) / 2 - 2)


class Blunders(NamedTuple):
    """Hypotheses of up to two blunders each. Every array has a row for each hypothesis, and two columns.

    A blunder adds its pattern to the observations, times an amount that is normal about `sizes` with `spreads`.
    """

    patterns: Ints
    sizes: Floats
    spreads: Floats

    def take(self, hypotheses: Ints) -> "Blunders":
        """Return the hypotheses with these numbers."""
        patterns, sizes, spreads = self
        return Blunders(patterns.take(hypotheses, 0), sizes.take(hypotheses, 0), spreads.take(hypotheses, 0))


class Innovations:
    """Linear observations as each component of a mixture predicts them, under each hypothesis of their noise.

    The observations are design·x + patterns·blunders + noise. `noises` holds one covariance for each hypothesis.
    """

    def __init__(self, prior: GaussianSum, observed: Floats, design: Floats, noises: Floats) -> None:
        self._prior = prior
        self._design = design
        self._noises = noises
        self.residuals = observed - prior.means @ design.T
        self._cross = prior.covariances @ design.T
        self.covariances = (design @ self._cross)[:, None] + noises
        """Indexed by component and noise."""

    @staticmethod
    def of(prior: GaussianSum, observed: Floats, design: Floats, noises: Floats) -> "Innovations":
        """Return the innovations of these observations, in the scalar form if there is only one."""
        kind = ScalarInnovations if len(observed) == 1 else Innovations
        return kind(prior, observed, design, noises)

    @factorising()
    def log_likelihoods(self, patterns: Floats, blunders: Blunders) -> Floats:
        """Return the log likelihood, less a constant, indexed by hypothesis of blunders, component and noise."""
        components, noises, count, _ = self.covariances.shape
        columns = np.empty((components, 1, count, patterns.shape[1] + 1))
        columns[..., :-1] = patterns
        columns[:, 0, :, -1] = self.residuals
        products = columns.transpose(0, 1, 3, 2) @ np.linalg.inv(self.covariances) @ columns
        fit = fit_blunders(products.reshape(components * noises, *products.shape[2:]).T, *blunders)
        log_determinants = np.linalg.slogdet(self.covariances)[1].ravel()
        found = -(fit.chi_square + np.log(fit.determinant) + log_determinants) / 2
        return np.asarray(found.reshape(-1, components, noises))

    @factorising()
    def posterior(self, components: Ints, patterns: Floats, blunders: Blunders, weights: Floats) -> GaussianSum:
        """Return the Kalman update of each of these components, each with its own row of `blunders`.

        `weights` has a row for each, and a column for each hypothesis of noise. Those hypotheses are merged.
        """
        patterns = patterns.T[blunders.patterns]
        residuals = self.residuals[components] - (blunders.sizes[..., None] * patterns).sum(axis=1)
        spread = blunders.spreads[..., None] * patterns
        of_the_blunders = (spread.transpose(0, 2, 1) @ spread)[:, None]
        innovations = self.covariances[components] + of_the_blunders
        gains = np.linalg.solve(innovations, self._cross[components].mT[:, None]).mT
        moves = (gains @ residuals[:, None, :, None])[..., 0]
        # Joseph's form, (I − KH)·P·(I − KH)ᵀ + K·R·Kᵀ. The shorter P − KHP can round to a negative variance, when exact
        # lines meet a vague position.
        kept = np.eye(moves.shape[-1]) - gains @ self._design
        of_the_prior = kept @ self._prior.covariances[components, None] @ kept.mT
        of_the_noise = gains @ (self._noises + of_the_blunders) @ gains.mT

        totals = weights.sum(axis=1)
        fractions = (weights / totals[:, None])[..., None]
        move = (fractions * moves).sum(axis=1)
        apart = moves - move[:, None]
        within = (fractions[..., None] * (of_the_prior + of_the_noise)).sum(axis=1)
        covariances = within + (fractions * apart).mT @ apart
        means = self._prior.means[components] + move
        return GaussianSum(totals, means, (covariances + covariances.transpose(0, 2, 1)) / 2)


class ScalarInnovations(Innovations):
    """The same for a single observation, whose covariance is a number. With no matrix to invert, it is far quicker."""

    def log_likelihoods(self, patterns: Floats, blunders: Blunders) -> Floats:
        means, variances = _of_the_blunders(patterns, blunders)
        residuals = self.residuals - means[:, None, None]
        variances = self.covariances[..., 0, 0] + variances[:, None, None]
        return np.asarray(-0.5 * (residuals**2 / variances + np.log(variances)))

    def posterior(self, components: Ints, patterns: Floats, blunders: Blunders, weights: Floats) -> GaussianSum:
        means, variances = _of_the_blunders(patterns, blunders)
        residuals = self.residuals[components] - means[:, None]
        variances = self.covariances[components, :, 0, 0] + variances[:, None]
        totals = weights.sum(axis=1)
        fractions = weights / totals[:, None]
        pulls = residuals / variances
        pull = np.vecdot(fractions, pulls)[:, None]
        learnt = np.vecdot(fractions, 1 / variances - (pulls - pull) ** 2)
        cross = self._cross[components]
        lost = learnt[:, None, None] * (cross * cross.transpose(0, 2, 1))
        means = self._prior.means[components] + cross[..., 0] * pull
        return GaussianSum(totals, means, self._prior.covariances[components] - lost)


def _of_the_blunders(patterns: Floats, blunders: Blunders) -> tuple[Floats, Floats]:
    """Return the mean and the variance that each hypothesis of blunders adds to a single observation."""
    effects = patterns[0][blunders.patterns]
    spreads = effects * blunders.spreads
    return np.vecdot(effects, blunders.sizes), np.vecdot(spreads, spreads)
