"""Sextant, watch, theodolite, telescope: error models and their calibration."""
