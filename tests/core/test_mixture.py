"""The Gaussian sum's update, against the textbook's Kalman filter and SciPy's normal density."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from navsurvey.core.mixture import Blunders, GaussianSum, Innovations

RNG = np.random.default_rng(1)
ROOTS, DESIGN, OBSERVED, PATTERNS = (RNG.normal(size=shape) for shape in ((2, 4, 4), (3, 4), 3, (3, 3)))
PRIOR = GaussianSum(np.array([0.7, 0.3]), RNG.normal(size=(2, 4)), ROOTS @ ROOTS.transpose(0, 2, 1))
NOISES = np.array([np.eye(3), 9 * np.eye(3) + 1])
BLUNDERS = Blunders(np.array([[0, 1], [2, 1]]), np.array([[0, 0], [2.0, -1.0]]), np.array([[0, 0], [0.5, 30.0]]))


# One observation is worked in scalar form, and more as matrices.
COUNTS = pytest.mark.parametrize("count", [1, 3])


def plainly(count, hypothesis, component, noise):
    """Return the log likelihood of the first `count` observations, and the mean and covariance afterwards."""
    design, observed = DESIGN[:count], OBSERVED[:count]
    mean, covariance = PRIOR.means[component], PRIOR.covariances[component]
    patterns = PATTERNS[:count, BLUNDERS.patterns[hypothesis]]
    expected = design @ mean + patterns @ BLUNDERS.sizes[hypothesis]
    spread = patterns @ np.diag(BLUNDERS.spreads[hypothesis] ** 2) @ patterns.T
    innovation = design @ covariance @ design.T + NOISES[noise, :count, :count] + spread
    gain = covariance @ design.T @ np.linalg.inv(innovation)
    likelihood = multivariate_normal(expected, innovation).logpdf(observed)
    return likelihood, mean + gain @ (observed - expected), covariance - gain @ design @ covariance


def innovations(count):
    return Innovations.of(PRIOR, OBSERVED[:count], DESIGN[:count], NOISES[:, :count, :count])


@COUNTS
def test_each_likelihood_is_that_of_a_normal_distribution(count):
    found = innovations(count).log_likelihoods(PATTERNS[:count], BLUNDERS) - count / 2 * np.log(2 * np.pi)
    for index in np.ndindex(2, 2, 2):
        assert found[index] == pytest.approx(plainly(count, *index)[0])


@COUNTS
def test_the_posterior_has_the_moments_of_the_kalman_updates(count):
    weights = np.array([0.25, 0.75])
    found = innovations(count).posterior(np.array([1]), PATTERNS[:count], BLUNDERS.take(np.array([1])), weights[None])
    _, means, covariances = map(np.array, zip(*(plainly(count, 1, 1, noise) for noise in (0, 1)), strict=True))
    assert found.means[0] == pytest.approx(weights @ means)
    between = np.cov(means.T, aweights=weights, bias=True)
    assert found.covariances[0] == pytest.approx(np.tensordot(weights, covariances, 1) + between)


def test_exact_lines_that_hardly_cross_leave_a_sound_covariance_of_a_vague_position():
    """The information form adds and never subtracts, so it has no such rounding."""
    vague = np.array([[4e6, 1e5], [1e5, 4e6]])
    design = np.array([[0.6, 0.8], [0.6001, 0.7999], [-0.6, -0.8]])
    noise = np.eye(3) * 0.02**2
    prior = GaussianSum(np.ones(1), np.zeros((1, 2)), vague[None])
    found = Innovations.of(prior, np.zeros(3), design, noise[None]).posterior(
        np.array([0]), PATTERNS, BLUNDERS.take(np.array([0])), np.ones((1, 1))
    )
    information = np.linalg.inv(vague) + design.T @ design / 0.02**2
    expected = 1 / np.linalg.eigvalsh(information)[::-1]
    assert np.linalg.eigvalsh(found.covariances[0]) == pytest.approx(expected, rel=1e-3)
