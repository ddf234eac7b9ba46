"""Where the bodies are, 1900–2100, from data shipped in this package.

Times are seconds since 1970-01-01 with 86,400 to every day. Importing this module is cheap;
`ephemeris.places` and `ephemeris.timescale` load Skyfield.
"""

from ephemeris.catalogue import BODIES, FIRST_YEAR, LAST_YEAR, PLANETS, SOLAR_SYSTEM, STARS, Star

__all__ = ["BODIES", "FIRST_YEAR", "LAST_YEAR", "PLANETS", "SOLAR_SYSTEM", "STARS", "Star"]
