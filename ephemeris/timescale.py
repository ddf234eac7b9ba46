"""From the time on a clock to the Earth's rotation."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skyfield.iokit import Loader
from skyfield.nutationlib import iau2000b_radians

from ephemeris.catalogue import DATA

Floats = NDArray[np.float64]

_JD_1970 = 2440587.5
_DAY_S = 86400.0
_UTC_BEGINS_S = 730 * _DAY_S  # 1972-01-01; earlier time signals followed the Earth within 0.1 s


@cache
def _timescale() -> Any:
    return Loader(str(DATA)).timescale(builtin=True)


def table_end_s() -> float:
    """The last instant for which UT1−UTC is tabulated."""
    return float(_timescale().delta_t_table[0][-1] - _JD_1970) * _DAY_S


def ut1_minus_utc_s(utc_s: Floats) -> Floats:
    """UT1−UTC from the IERS table, and 0 outside it, where Skyfield's own figure is no guide."""
    scale = _timescale()
    jd = utc_s / _DAY_S + _JD_1970
    leaps = np.concatenate([[10.0], scale.leap_offsets])[np.searchsorted(scale.leap_dates, jd, "right")]
    tabulated = (utc_s >= _UTC_BEGINS_S) & (utc_s <= table_end_s())
    return np.where(tabulated, 32.184 + leaps - scale.delta_t_function(jd), 0.0)


def instants(ut1_s: Floats) -> Any:
    """Skyfield times. The short nutation series is good to 0.002″ and many times faster."""
    times = _timescale().ut1_jd(ut1_s / _DAY_S + _JD_1970)
    times._nutation_angles_radians = iau2000b_radians(times)
    return times
