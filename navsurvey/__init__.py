"""Celestial navigation, instrument calibration and survey adjustment.

The names in `__all__` are the public API, described in docs/api.md. Everything else may change.
They are imported on first use, so that each command pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navsurvey.celestial.almanac import almanac as almanac
    from navsurvey.celestial.fix import Fix as Fix
    from navsurvey.celestial.fix import fix_position as fix_position
    from navsurvey.celestial.reduction import reduce_sights as reduce_sights
    from navsurvey.celestial.round import Round as Round
    from navsurvey.celestial.runs import reduce_runs as reduce_runs
    from navsurvey.celestial.sight import Settings as Settings
    from navsurvey.celestial.sight import Sight as Sight
    from navsurvey.celestial.track import Leg as Leg
    from navsurvey.celestial.track import Track as Track
    from navsurvey.core.angles import Position as Position
    from navsurvey.core.angles import parse_angle as parse_angle
    from navsurvey.core.errors import NavsurveyError as NavsurveyError
    from navsurvey.formats.sight_file import read_rounds as read_rounds
    from navsurvey.formats.sight_file import read_sights as read_sights
    from navsurvey.formats.survey_file import read_network as read_network
    from navsurvey.survey.figures import classical_figure as classical_figure
    from navsurvey.survey.solution import adjust_network as adjust_network

_HOMES = {
    "almanac": "celestial.almanac",
    "Fix": "celestial.fix",
    "fix_position": "celestial.fix",
    "reduce_sights": "celestial.reduction",
    "Round": "celestial.round",
    "reduce_runs": "celestial.runs",
    "Settings": "celestial.sight",
    "Sight": "celestial.sight",
    "Leg": "celestial.track",
    "Track": "celestial.track",
    "Position": "core.angles",
    "parse_angle": "core.angles",
    "NavsurveyError": "core.errors",
    "read_rounds": "formats.sight_file",
    "read_sights": "formats.sight_file",
    "read_network": "formats.survey_file",
    "classical_figure": "survey.figures",
    "adjust_network": "survey.solution",
}
if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'navsurvey' has no attribute {name!r}")
        return getattr(import_module(f"navsurvey.{_HOMES[name]}"), name)
