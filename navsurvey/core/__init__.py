"""Angles, correction chains, least squares, statistical tests, harmonic fits, the ellipsoid."""
