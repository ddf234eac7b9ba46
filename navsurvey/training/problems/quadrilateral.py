"""The problem of adjusting a braced quadrilateral by Imai's form (paper IV-21)."""

import re
from cmath import phase
from collections.abc import Sequence
from math import degrees

import numpy as np

from navsurvey.core.angles import format_dms
from navsurvey.core.numbers import fixed
from navsurvey.survey.figures.quadrilateral import CORNERS, ImaiForm
from navsurvey.training import answers
from navsurvey.training.mistakes import sign
from navsurvey.training.problem import Given, Problem, ProblemStep, Values
from navsurvey.training.scene import Dice

_SIXTH_PLACE = 1e6  # log sines are worked in units of their sixth decimal place
_MULTIPLIER = "(pδ1/4 + qδ2/2 + rδ3/2 − 2δ4) / (p²/8 + q²/4 + r²/4 − Σd²)."
_CORRECTIONS = (
    "(λ(p + 2q − 8d1) − 2δ1 − 4δ2) / 16.",
    "(λ(p + 2q + 8d2) − 2δ1 − 4δ2) / 16.",
    "(λ(p + 2r − 8d3) − 2δ1 − 4δ3) / 16.",
    "(λ(p + 2r + 8d4) − 2δ1 − 4δ3) / 16.",
    "(λ(p − 2q − 8d5) − 2δ1 + 4δ2) / 16.",
    "(λ(p − 2q + 8d6) − 2δ1 + 4δ2) / 16.",
    "(λ(p − 2r − 8d7) − 2δ1 + 4δ3) / 16.",
    "(λ(p − 2r + 8d8) − 2δ1 + 4δ3) / 16.",
)


def _measured_angles(dice: Dice) -> list[float]:
    """Return the eight angles of a roughly square figure, in degrees, each measured with an error of about 2″."""
    square = (0, 1, 1 + 1j, 1j)  # points of the complex plane
    corners = [corner + complex(dice.between(-0.18, 0.18), dice.between(-0.18, 0.18)) for corner in square]
    measured = []
    for station, one, other in CORNERS:
        turn = (corners[one] - corners[station]) / (corners[other] - corners[station])
        true_deg = abs(degrees(phase(turn)))
        measured.append(round(true_deg * 3600 + dice.noise(2), 1) / 3600)
    return measured


def _log_sine_sum(angles_deg: Sequence[float]) -> str:
    return fixed(float(np.log10(np.sin(np.radians(angles_deg))).sum()), 8)


def _misclosure_steps(measured: Sequence[float], form: ImaiForm) -> list[ProblemStep]:
    """Return the lines for the misclosures of the three angle conditions, and of the side condition."""

    def step(number: int, misclosure: float, hint: str, shown: str) -> ProblemStep:
        return ProblemStep(
            f"delta_{number}",
            f"δ{number}",
            answers.SECONDS,
            tolerance=0.11,
            hint=hint,
            work=lambda _, mistake: misclosure * sign(mistake, "sign"),
            shown=lambda _: shown,
        )

    def difference(first: Sequence[float], second: Sequence[float]) -> str:
        return f"{format_dms(sum(first))} − {format_dms(sum(second))}"

    log_sines = f"({_log_sine_sum(measured[0::2])}) − ({_log_sine_sum(measured[1::2])}), × 1,000,000"
    return [
        step(1, form.deltas[0], "The sum of all eight − 360°.", difference(measured, [360.0])),
        step(2, form.deltas[1], "M1 + M2 − M5 − M6.", difference(measured[0:2], measured[4:6])),
        step(3, form.deltas[2], "M3 + M4 − M7 − M8.", difference(measured[2:4], measured[6:8])),
        step(4, form.deltas[3] * _SIXTH_PLACE, "The odd log sines less the even, in the sixth place.", log_sines),
    ]


def _misclosures(values: Values) -> list[float]:
    """Return the worksheet's own misclosures, in the units that `ImaiForm` takes."""
    return [values["delta_1"], values["delta_2"], values["delta_3"], values["delta_4"] / _SIXTH_PLACE]


def _constants(form: ImaiForm) -> dict[str, float]:
    """Return the figures that the problem gives, by their symbols and in units of the sixth place."""
    constants = {"p": form.p * _SIXTH_PLACE, "q": form.q * _SIXTH_PLACE, "r": form.r * _SIXTH_PLACE}
    constants |= {f"d{number}": d * _SIXTH_PLACE for number, d in enumerate(form.d.tolist(), 1)}
    constants["Σd²"] = float(form.d @ form.d) * _SIXTH_PLACE**2
    return constants


def _substituted(formula: str, form: ImaiForm, values: Values) -> str:
    """Return a formula with a figure in place of each symbol."""
    figures = _constants(form)
    figures |= {f"δ{number}": values[f"delta_{number}"] for number in (1, 2, 3, 4)}
    figures["λ"] = values["lambda"]
    return re.sub(r"Σd²|[dδ]\d|[pqrλ]", lambda symbol: f"({fixed(figures[symbol[0]], 3)})", formula).rstrip(".")


def _correction_step(form: ImaiForm, number: int) -> ProblemStep:
    """Return the line for the correction to one angle. The angles count from 1."""
    formula = _CORRECTIONS[number - 1]

    def work(values: Values, mistake: str) -> float:
        corrections = form.corrections(_misclosures(values), values["lambda"] * _SIXTH_PLACE)
        return float(corrections[number - 1]) * sign(mistake, "sign")

    return ProblemStep(
        f"v_{number}",
        f"v{number}, ″",
        answers.SECONDS,
        tolerance=0.1,
        hint=formula,
        work=work,
        shown=lambda values: _substituted(formula, form, values),
        final=True,
    )


def quadrilateral_problem(dice: Dice) -> Problem:
    """Return a problem that asks for the corrections to the eight angles of a braced quadrilateral."""
    measured = _measured_angles(dice)
    form = ImaiForm(np.radians(measured))
    constants = _constants(form)
    steps = [
        *_misclosure_steps(measured, form),
        ProblemStep(
            "lambda",
            "λ",
            answers.in_thousandths("with a sign, like +0.527"),
            tolerance=0.02,
            hint=_MULTIPLIER,
            work=lambda values, mistake: form.multiplier(_misclosures(values)) / _SIXTH_PLACE * sign(mistake, "sign"),
            shown=lambda values: _substituted(_MULTIPLIER, form, values),
        ),
        *(_correction_step(form, number) for number in range(1, 9)),
    ]
    rows = []
    for number, angle in enumerate(measured, 1):
        log_sine = fixed(np.log10(np.sin(np.radians(angle))), 8)
        rows.append([f"M{number}", format_dms(angle), log_sine, fixed(constants[f"d{number}"], 3)])
    sums = ", ".join(f"{symbol} = {fixed(constants[symbol], 3)}" for symbol in "pqr")
    statement = (
        "Adjust the eight angles of this braced quadrilateral by Imai's form. d is the change of log sine for 1″; "
        f"it and δ4 are in units of the sixth place. {sums}, Σd² = {constants['Σd²']:.2f}."
    )
    return Problem(statement, given=[Given(["Angle", "Observed", "log sine", "d"], rows)], steps=steps)
