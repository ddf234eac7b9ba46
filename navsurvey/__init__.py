"""Celestial navigation, instrument calibration and survey adjustment.

    import navsurvey as ns

    fix = ns.fix_position(ns.read_sights("sights.csv"))
    fix.quality, fix.position

Angles are decimal degrees, with north and east positive, and any other unit is in the name. A datetime with no zone is
UTC. An argument of the wrong type raises `TypeError`, and any other problem with input raises `NavsurveyError`.

The names in `__all__` are the public API, described in docs/api.md. Everything else may change.
They are imported on first use, so that each command pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.4.1"

if TYPE_CHECKING:
    from navsurvey.api.day import correct_altitude as correct_altitude
    from navsurvey.api.day import plan_day as plan_day
    from navsurvey.api.day import sail as sail
    from navsurvey.api.day import sail_from as sail_from
    from navsurvey.api.models import adjust as adjust
    from navsurvey.api.network import NetworkBuilder as NetworkBuilder
    from navsurvey.api.sight_files import read_rounds as read_rounds
    from navsurvey.api.sight_files import read_sights as read_sights
    from navsurvey.api.voyage import estimate_position as estimate_position
    from navsurvey.celestial.fix import Fix as Fix
    from navsurvey.celestial.fix import fix_position as fix_position
    from navsurvey.celestial.reduction.reduce import reduce_sights as reduce_sights
    from navsurvey.celestial.reduction.round import Round as Round
    from navsurvey.celestial.reduction.runs import reduce_runs as reduce_runs
    from navsurvey.celestial.reduction.sight import Settings as Settings
    from navsurvey.celestial.reduction.sight import Sight as Sight
    from navsurvey.celestial.reduction.track import Leg as Leg
    from navsurvey.celestial.reduction.track import Track as Track
    from navsurvey.celestial.sky.almanac import almanac as almanac
    from navsurvey.core.angles import Position as Position
    from navsurvey.core.angles import parse_angle as parse_angle
    from navsurvey.core.errors import NavsurveyError as NavsurveyError
    from navsurvey.files.survey_file import read_network as read_network
    from navsurvey.survey.figures import classical_figure as classical_figure
    from navsurvey.survey.solution import adjust_network as adjust_network

_HOMES = {
    "correct_altitude": "api.day",
    "plan_day": "api.day",
    "sail": "api.day",
    "sail_from": "api.day",
    "adjust": "api.models",
    "NetworkBuilder": "api.network",
    "read_rounds": "api.sight_files",
    "read_sights": "api.sight_files",
    "estimate_position": "api.voyage",
    "Fix": "celestial.fix",
    "fix_position": "celestial.fix",
    "reduce_sights": "celestial.reduction.reduce",
    "Round": "celestial.reduction.round",
    "reduce_runs": "celestial.reduction.runs",
    "Settings": "celestial.reduction.sight",
    "Sight": "celestial.reduction.sight",
    "Leg": "celestial.reduction.track",
    "Track": "celestial.reduction.track",
    "almanac": "celestial.sky.almanac",
    "Position": "core.angles",
    "parse_angle": "core.angles",
    "NavsurveyError": "core.errors",
    "read_network": "files.survey_file",
    "classical_figure": "survey.figures",
    "adjust_network": "survey.solution",
}


def _load(name: str) -> Any:
    """Import a public name. A function is given the check of its arguments, which a class makes for itself."""
    from navsurvey.core.arguments import checked

    public = getattr(import_module(f"navsurvey.{_HOMES[name]}"), name)
    if not isinstance(public, type):
        public = checked(public)
        public.__module__ = __name__  # where pickle will look for it
    return globals().setdefault(name, public)


if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'navsurvey' has no attribute {name!r}")
        return _load(name)

    def __dir__() -> list[str]:
        special = [name for name in globals() if name.startswith("__")]
        return [*__all__, *special]
