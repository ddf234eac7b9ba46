"""The classical figures, each adjusted by its conditions as a textbook does it.

A network that forms one gets this worksheet beside the general result, which it must agree with.
"""

from navsurvey.core.errors import AdjustmentError
from navsurvey.survey.figures.chain import triangle_chain
from navsurvey.survey.figures.conditions import Worksheet
from navsurvey.survey.figures.quadrilateral import braced_quadrilateral
from navsurvey.survey.figures.station import station_angles
from navsurvey.survey.figures.traverse import traverse
from navsurvey.survey.solution import Survey

__all__ = ["Worksheet", "classical_figure"]

_LARGEST = 120


def classical_figure(survey: Survey) -> Worksheet | None:
    """The worksheet for the figure that the whole network forms, if it forms one."""
    observations = survey.network.observations
    if not survey.dof or len(observations) > _LARGEST or any(o.excluded for o in observations):
        return None
    for recognise in (station_angles, braced_quadrilateral, triangle_chain, traverse):
        try:
            sheet = recognise(survey)
        except AdjustmentError:
            continue
        # Any condition that the figure does not know of shows in the count or in χ².
        if (
            sheet
            and sheet.adjustment.dof == survey.dof
            and abs(sheet.adjustment.chi_square - survey.chi_square) < 1e-3 * (1 + survey.chi_square)
        ):
            return sheet
    return None
