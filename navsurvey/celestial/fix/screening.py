"""Which sights disagree with the rest, and whether the culprit can be told.

Suspects are peeled off one at a time and each is judged against what finally remains, so that two
slips cannot hide each other (Rosner's generalised ESD test). The adjustments here, unlike that of
the fix itself, allow for the common error and the doubt in the run: neither is a slip.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from statistics import NormalDist

import numpy as np

from navsurvey.celestial.fix.model import BIAS, EAST, NORTH, SET_EAST, SET_NORTH, RoundModel, Solution
from navsurvey.core.arrays import Bools, Floats
from navsurvey.core.errors import AdjustmentError

Group = frozenset[int]

PRIOR_DOF = 3
"""The stated sigma counts for as much as this many degrees of freedom of observed scatter."""
_FALSE_ALARM, _FALSE_ALARM_ONE_CHECK = 0.002, 0.01
_MARGIN = 8.0  # in χ²: the best explanation must be fifty times as likely as the next
_PER_FURTHER_SIGHT = 5.0  # what leaving out a whole run must gain for each sight beyond the first
_TRIED, _MANY_SIGHTS, _MOST_PEELED = 4, 60, 200
_ANYWHERE_NM, _ALONG_LINE_NM = 3000.0, 30.0
_LARGE_BIAS_ARCMIN, _LARGE_CURRENT_KN, _LONGEST_GAP_H = 5.0, 3.0, 12.0


@dataclass(frozen=True)
class Suspect:
    """Sights that disagree, and the adjustment of the rest."""

    group: Group
    rest: Solution


@dataclass
class Verdict:
    """`culprits` can be told from the others. One of the `rivals` is wrong, but not which."""

    basis: Solution
    dof: int
    borderline_chi_square: float = 0.0
    """Stands for culprits that only just failed, which may be the tail of a wide scatter."""
    culprits: list[Suspect] = field(default_factory=list)
    rivals: list[Suspect] = field(default_factory=list)
    systematic: list[str] = field(default_factory=list)
    """`bias` or `motion`, where one would explain the disagreement as well as a slip does."""


def blended_variance(chi_square: float, dof: int) -> float:
    """The variance factor from the stated sigma and the observed scatter together."""
    return (PRIOR_DOF + chi_square) / (PRIOR_DOF + max(dof, 0))


def widened_variance(chi_square: float, dof: int) -> float:
    """As `blended_variance`, but never less than stated: sights that repeat well can still be wrong together."""
    return max(1.0, blended_variance(chi_square, dof))


def _one_run_a_day_apart(model: RoundModel) -> bool:
    """The mark of a wrong date, which a day's doubt in the ship's run must not be allowed to excuse."""
    hours = np.array([model.hours[run[0]] for run in model.runs_in(model.offered)])
    apart = np.abs(hours - np.median(hours))
    return len(hours) > 3 and (apart > 2).sum() == 1 and apart.max() > 22


class Screening:
    """The search for slips in one round. `free` holds the parts of the state that the fix solves for."""

    def __init__(self, model: RoundModel, start: Floats, free: Mapping[int, float], one_line: bool) -> None:
        self._model, self._start = model, start
        self._determined = len(free) - one_line
        loose = _ALONG_LINE_NM if one_line else _ANYWHERE_NM
        no_drift = dict.fromkeys((SET_NORTH, SET_EAST) if _one_run_a_day_apart(model) else (), 0.0)
        self._doubts = {**model.shared_doubts, **no_drift, **free, NORTH: loose, EAST: loose}
        self._solutions: dict[Group, Solution | None] = {}
        self._start_misfit = np.abs(model.evaluate(start)[0]) / model.sigma

    def verdict(self) -> Verdict | None:
        """None if no adjustment of the round converges."""
        peeled = self._peel()
        out: Group = frozenset().union(*peeled)
        culprits, rivals, systematic = [], [], []
        for group in reversed(peeled):
            others, causes = self._rivals(group, out - group)
            if others or causes or not self._checkable(group, out, len(peeled)):
                rivals += [self._suspect(rival, out - group) for rival in (group, *others)]
                systematic += causes
                out -= group
            else:
                culprits.append(group)
        culprits = [self._readmit(group, out) for group in reversed(culprits)]
        out = frozenset().union(*culprits)
        if (basis := self._without(out) or (rivals[0].rest if rivals else None)) is None:
            return None
        unique = list({rival.group: rival for rival in rivals}.values())
        blamed = [Suspect(group, rivals[0].rest if rivals else basis) for group in culprits]
        critical = self._critical(frozenset()) * self._variance(out) if culprits else 0.0
        borderline = sum(self._chi_square(out - group) - basis.chi_square < 2.5 * critical for group in culprits)
        return Verdict(basis, self._dof(out), borderline * critical, blamed, unique, list(dict.fromkeys(systematic)))

    def _used(self, out: Group) -> Bools:
        used = self._model.offered.copy()
        used[list(out)] = False
        return used

    def _dof(self, out: Group) -> int:
        return int(self._model.offered.sum()) - len(out) - self._determined

    def _solve(self, out: Group, doubts: Mapping[int, float]) -> Solution | None:
        try:
            return self._model.solve(self._used(out), self._start, doubts, tolerance=0.05)
        except AdjustmentError:
            return None

    def _without(self, out: Group) -> Solution | None:
        if out not in self._solutions:
            self._solutions[out] = self._solve(out, self._doubts)
        return self._solutions[out]

    def _chi_square(self, out: Group) -> float:
        solution = self._without(out)
        return inf if solution is None else solution.chi_square

    def _score(self, group: Group, out: Group, variance: float = 1.0) -> float:
        return self._chi_square(out | group) / variance + _PER_FURTHER_SIGHT * (len(group) - 1)

    def _variance(self, out: Group) -> float:
        return widened_variance(self._chi_square(out), self._dof(out))

    def _suspect(self, group: Group, out: Group) -> Suspect:
        rest = self._without(out | group)
        assert rest is not None
        return Suspect(group, rest)

    def _critical(self, out: Group) -> float:
        """The fall in χ² that chance seldom gives the worst of this many tests.

        A single check can only warn, never leave a sight out, so it may be quicker to speak.
        """
        dof = self._dof(out)
        chance = _FALSE_ALARM_ONE_CHECK if dof == 1 else _FALSE_ALARM / (dof + len(self._model.runs))
        return NormalDist().inv_cdf(chance / 2) ** 2

    def _candidates(self, out: Group) -> tuple[list[Group], float]:
        """The sights and runs most worth refitting without, and the largest w² among them."""
        used, solution = self._used(out), self._without(out)
        rows, runs = np.flatnonzero(used), self._model.runs_in(used)
        runs = [run for run in runs if len(run) > 1] if len(runs) > self._determined else []
        # A gross slip drags the adjustment far off, so ask the starting point too.
        rankings = [(self._start_misfit[rows], [self._start_misfit[run].min() for run in runs])]
        worst = inf
        if solution is not None:
            fit = solution.adjustment
            singles = np.abs(fit.standardized[: len(rows)])
            shifts = [abs(fit.standardized_shift(np.searchsorted(rows, run))) for run in runs]
            rankings.append((singles, shifts))
            worst = max([singles.max(), *shifts]) ** 2
        found: list[Group] = []
        tried = _TRIED if len(rows) < _MANY_SIGHTS else 2  # among many, the ranking can be trusted
        for singles, shifts in rankings:
            found += [frozenset([int(rows[i])]) for i in np.argsort(-singles)[:tried]]
            found += [frozenset(runs[i].tolist()) for i in np.argsort(shifts)[::-1][:tried]]
        return [group for group in dict.fromkeys(found) if self._dof(out | group) >= 0], worst

    def _peel(self) -> list[Group]:
        peeled: list[Group] = []
        out: Group = frozenset()
        significant = 0
        while self._dof(out) > 0 and len(peeled) < _MOST_PEELED:
            candidates, worst = self._candidates(out)
            if worst < self._critical(out):
                break
            group = min(candidates, key=lambda group: self._score(group, out))
            if self._without(out | group) is None:
                break
            peeled.append(group)
            fall = (self._chi_square(out) - self._chi_square(out | group)) / self._variance(out | group)
            if fall - (len(group) - 1) > self._critical(out):
                significant = len(peeled)
            out |= group
        return peeled[:significant]

    def _checkable(self, group: Group, out: Group, count: int) -> bool:
        """Whether enough remains to vouch for itself. Two lines always cross, so they cannot outvote a third."""
        remaining = len(self._model.runs_in(self._used(out)))
        whole_line = remaining < len(self._model.runs_in(self._used(out - group)))
        return self._dof(out) >= count and not (whole_line and remaining <= self._determined)

    def _rivals(self, group: Group, out: Group) -> tuple[list[Group], list[str]]:
        """Other slips, and errors of the whole round, that explain the disagreement about as well."""
        variance = self._variance(out | group)
        limit = self._score(group, out, variance) + _MARGIN
        candidates = [other for other in self._candidates(out)[0] if not other & group]
        groups = [other for other in candidates if self._score(other, out, variance) < limit]
        loosened = {"bias": {BIAS: _LARGE_BIAS_ARCMIN}}
        if np.diff(np.sort(self._model.hours[self._used(out)])).max(initial=0.0) < _LONGEST_GAP_H:
            loosened["motion"] = dict.fromkeys((SET_NORTH, SET_EAST), _LARGE_CURRENT_KN)
        causes = []
        for name, doubts in loosened.items():
            if all(self._doubts[part] < sd for part, sd in doubts.items()):
                solution = self._solve(out, {**self._doubts, **doubts})
                chi_square = inf if solution is None else solution.chi_square
                if chi_square / variance < limit - _MARGIN / 2 and chi_square < self._chi_square(out) / 2:
                    causes.append(name)
        return groups, causes

    def _readmit(self, group: Group, out: Group) -> Group:
        """Of a run that was left out, take back any sights that fit after all."""
        rest = self._without(out)
        if len(group) == 1 or rest is None:
            return group
        misfit = np.abs(self._model.evaluate(rest.state)[0]) / self._model.sigma
        good = frozenset(index for index in group if misfit[index] < 2.5)
        apart = good and good != group and min(misfit[list(group - good)]) > 6
        return group - good if apart and self._without(out - good) else group
