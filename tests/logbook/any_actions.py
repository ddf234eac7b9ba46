"""A navigator who does every action in a random order, on a ship whose true track is known.

After each step the log must open, list and export. A restart, an undo and an export into a new log must each leave
every fix and estimate as it was. A new round moves no estimate, and a repair changes only what it names.
"""

import random
from contextlib import suppress
from dataclasses import astuple, replace
from datetime import timedelta
from itertools import count

import pytest
from geographiclib.geodesic import Geodesic

from navsurvey import Position, fix_position
from navsurvey.celestial.reduction.round import FixOptions
from navsurvey.celestial.voyage.entries import LogReading, moved_in_time
from navsurvey.core.errors import InputError
from navsurvey.core.times import exact_time, parse_time
from navsurvey.files.grid import ReadOptions
from navsurvey.files.sights.lines import read_cells
from navsurvey.logbook import instruments
from navsurvey.logbook.index import worked_rounds
from navsurvey.logbook.log import Logbook
from navsurvey.logbook.timelines import numbered, timeline_for
from navsurvey.logbook.transfer import export_rounds
from navsurvey.tasks.desk import Desk, reckoning
from navsurvey.tasks.desk.editing import EditForm
from navsurvey.tasks.desk.setup import SetupForm, save_form, take_into_setup
from navsurvey.tasks.importing import import_file
from navsurvey.tasks.rounds import SightFiles
from navsurvey.tasks.voyage import Voyage
from navsurvey.views.log import describe, describe_briefly
from tests.desk import alter, log_sight
from tests.simulator import Scene, airless, pick, sail, sextant_reading, visible

_SAME_DEG = 1e-7


class Navigator:
    def __init__(self, folder, seed):
        self.folder, self.rng, self.names = folder, random.Random(seed), count()
        start = parse_time("2026-03-10 06:00") + timedelta(hours=self.rng.randrange(5000))
        place = Position(self.rng.uniform(-50, 50), self.rng.uniform(-180, 180))
        self.ship = Scene(start, place, self.rng.randrange(360), self.rng.randrange(4, 14))
        self.now, self.log_nm, self.done, self._fixes = start, 0.0, [], {}
        self.desk = Desk(Logbook(folder / "log.sqlite"), lambda: self.now)
        save_form(self.desk, {"eye": "9", "ic": "1.2 on", "dut1": "0", **self._dr(), **self._leg()})

    def walk(self, steps):
        actions = [name for name, weight in _WEIGHTS.items() for _ in range(weight)]
        try:
            for _ in range(steps):
                self._run_on(timedelta(minutes=self.rng.choice([1, 1, 2, 2, 5, 40, 200, 700])))
                self._step(self.rng.choice(actions))
        finally:
            self.desk.log.close()

    def follow(self, actions):
        """Do these actions, forty minutes apart. None may be refused."""
        try:
            for action in actions:
                self._run_on(timedelta(minutes=40))
                self.done.append(action)
                getattr(self, action)()
            self._check()
        finally:
            self.desk.log.close()

    def _step(self, action):
        self.done.append(action)
        before, revision = self.results(self.desk.log), self.desk.log.revision()
        with suppress(InputError):  # a plain refusal, which must leave the log as sound as any other outcome
            getattr(self, action)()
        one_change = self.desk.log.revision() == (revision[0] + 1, revision[1])
        if one_change and action not in _NOT_UNDONE_HERE and self.rng.random() < 0.25:
            self.done.append("and undo it")
            self.desk.undo()
            self._same(self.results(self.desk.log), before)
        self._check()

    def _check(self):
        results, open_round = self.results(self.desk.log), self.desk.round
        for logged in self.desk.entries:
            assert describe(logged.entry) and describe_briefly(logged.entry), self.done
        listed = {(one.voyage, one.name): one for one in worked_rounds(self.desk.log) if one.quality}
        assert listed.keys() == results["fixes"].keys(), self.done
        for name, (quality, place, _) in results["fixes"].items():
            assert listed[name].quality == quality, self.done
            assert (listed[name].position or ()) == pytest.approx(place, abs=_SAME_DEG), self.done

        self.desk.log.close()
        self.desk = Desk(Logbook(self.desk.log.path), self.desk.clock)
        assert self.desk.round == open_round, self.done
        if not all(open_round.excluded):
            self._same(self._fix(open_round), results["fixes"][self.desk.voyage, self.desk.name])

        copy = self.folder / f"copy-{next(self.names)}.sqlite"
        if any(self.desk.log.rows(one.id) for one in self.desk.log.rounds()):
            self._import(export_rounds(self.desk.log), copy)
            with Logbook.opened(copy) as log:
                self._same(self.results(log), results)

    def _same(self, found, expected):
        if isinstance(expected, dict):
            assert found.keys() == expected.keys(), self.done
            for key in expected:
                self._same(found[key], expected[key])
        else:
            assert found[0] == expected[0], self.done
            assert [*found[1], *found[2]] == pytest.approx([*expected[1], *expected[2]], abs=1e-5), self.done

    def results(self, log):
        """Each round's fix and each voyage's estimates, worked afresh: a word, a position, and an ellipse."""
        fixes, voyages = {}, {}
        for summary in log.rounds():
            rows = log.rows(summary.id)
            round_ = numbered(rows).on(timeline_for(log, summary.voyage, [rows]))
            if not all(round_.excluded):
                fixes[summary.voyage, summary.name] = self._fix(round_)
            voyages.setdefault(summary.voyage, [])[:0] = rows
        estimates = {name: self._estimate(sorted(rows, key=lambda row: row.id)) for name, rows in voyages.items()}
        return {"fixes": fixes, "estimates": {name: found for name, found in estimates.items() if found}}

    def _fix(self, round_):
        key = _in_full(replace(round_, name="", warnings=(), notes=()))
        if key not in self._fixes:
            fix = fix_position(round_)
            self._fixes[key] = fix.quality, fix.position or (), [fix.ellipse.major] if fix.ellipse else []
        return self._fixes[key]

    def _estimate(self, rows):
        entries = numbered(rows).entries
        if (key := (*map(_in_full, entries), self.now)) not in self._fixes:
            self._fixes[key] = None
            with suppress(InputError):
                estimate = Voyage("", entries).at(self.now + timedelta(days=1)).estimate
                self._fixes[key] = "estimate", estimate.position, [estimate.ellipse.major]
        return self._fixes[key]

    # The ship and the sky

    def _run_on(self, time):
        self.now += time
        self.log_nm += self.ship.speed * time / timedelta(hours=1)
        self.ship = replace(self.ship, time=self.now, truth=self.ship.position(self.now))

    def _dr(self):
        lat, lon = self.ship.displaced(self.rng.uniform(0, 8))
        return {"time": f"{exact_time(self.now)}Z", "lat": f"{lat:+.3f}", "lon": f"{lon:+.3f}"}

    def _leg(self):
        return {"course": f"{self.ship.course:g}", "speed": f"{self.ship.speed:g}"}

    def _shot(self, error_arcmin=0.0):
        """A body and its reading. The Sun's limb is written beside the reading."""
        truth, settings = self.ship.truth, self.ship.settings
        if 15 < airless("Sun", truth, self.now)[0] < 80 and self.rng.random() < 0.5:
            return "Sun", f"{sextant_reading('Sun', truth, self.now, settings, 'upper') + error_arcmin / 60:.4f} UL"
        (star,) = pick(visible(truth, self.now), [self.rng.uniform(0, 360)])
        return star, f"{self.ship.shoot(star, 0, error_arcmin + self.rng.gauss(0, 0.5)).hs:.4f}"

    def _watch(self):
        return exact_time(self.now - timedelta(hours=self.desk.settings.zd_h, seconds=self.desk.settings.watch_s))

    def _import(self, text, log_path=None):
        path = self.folder / f"file-{next(self.names)}.csv"
        path.write_text(text, encoding="utf-8")
        import_file(SightFiles(ReadOptions(), lambda: log_path or self.desk.log.path, divide=True), path)

    # The actions

    def sight(self, error_arcmin=0.0):
        body, hs = self._shot(error_arcmin)
        log_sight(self.desk, body, self.rng.choice([self.now, self._watch()]), hs)

    def slip_and_repair(self):
        for error_arcmin in (0, 0, 0, self.rng.choice([60, -60, 10])):
            self._run_on(timedelta(minutes=1))
            self.sight(error_arcmin)
        fix, before = fix_position(self.desk.round), self.desk.entries
        explanation = next((one for one in fix.explanations if one.repairs), None)
        if explanation:
            named = {index: sight for index, sight in explanation.repairs}
            expected = [self._as_explained(logged, named, explanation) for logged in before]
            self.desk.accept(explanation, fix)
            found = [_rounded(logged.entry) for logged in self.desk.entries]
            assert sorted(found) == sorted(map(_rounded, expected)), self.done

    def _as_explained(self, logged, named, explanation):
        index, entry = self.desk.place_of(logged), logged.entry
        if index in named:
            repaired = named[index]
            if repaired.hs != entry.hs:  # a repaired reading, which must keep its body, limb and settings
                assert replace(repaired, hs=entry.hs, time=entry.time) == entry, self.done
            return repaired
        entry = replace(entry, excluded=True) if index in explanation.rejected else entry
        return moved_in_time(entry, timedelta(seconds=explanation.clock_s * logged.row.timed_by_watch))

    def mark(self):
        truth, bearing = self.ship.truth, self.rng.uniform(0, 360)
        at, other = sail(truth, bearing, 3), sail(truth, bearing + 50, 4)
        seen, other_seen = (Geodesic.WGS84.Inverse(*truth, *place) for place in (at, other))
        measured = self.rng.choice(
            [
                {"bearing": f"{seen['azi1'] % 360:.1f}"},
                {"range": f"{seen['s12']:.0f} m"},
                {"angle": f"{(other_seen['azi1'] - seen['azi1']) % 360:.3f}", "other_at": str(other)},
                {"angle": "0 37.1", "height": "60"},
            ]
        )
        self.desk.log_mark(self.desk.timing(self.now), read_cells({"mark": "Light", "mark_at": str(at), **measured}))

    def alteration(self):
        self.ship = replace(self.ship, course=self.rng.randrange(360), speed=self.rng.randrange(4, 14))
        alter(self.desk, self.now, **self._leg())

    def log_reading(self):
        reckoning.read_the_log(self.desk, LogReading(self.now, round(self.log_nm, 1)))

    def current(self):
        self._import(f"time,body,hs,set,drift\n{exact_time(self.now)},,,{self.rng.randrange(360)},0.6\n")
        self.desk.open_latest()

    def departure(self):
        reckoning.depart(self.desk, self.now, Position(*(round(one, 4) for one in self.ship.truth)), None)

    def new_dr(self):
        save_form(self.desk, SetupForm(self.desk, dict).saved() | self._dr() | self._leg())

    def settings(self):
        changed = self.rng.choice([{"zd": "3"}, {"zd": ""}, {"watch": "7 slow"}, {"temp": "55 F"}, {"sigma": "0.8"}])
        if (stale := save_form(self.desk, SetupForm(self.desk, dict).saved() | changed)) and "zd" not in changed:
            self.desk.apply_to_sights(stale)

    def instrument(self):
        figures = {"ic": self.rng.uniform(-1.4, -1.0), "arc": "30:0.1 60:0.2", "side": 1.5}
        kept = {"kind": "sextant", "procedure": "index", "figures": figures, "readings": "", "time": self.now}
        instruments.keep(self.desk.log, "Plath", **kept)
        take_into_setup(self.desk, {"instrument": "Plath", "ic": ""})

    def _any_entry(self):
        return self.rng.choice([*self.desk.observations, *self.desk.other_entries] or [None])

    def edit(self):
        if logged := self._any_entry():
            form = EditForm(self.desk, logged)
            later = exact_time(parse_time(form.shown["time"]) + timedelta(seconds=2))
            changes = {"time": later, "note": "=checked", "eye": "30 ft", "speed": "7", "doubt": "3", "limb": ""}
            name = self.rng.choice([field.name for field in form.fields if field.name in changes])
            form.save({field.name: form.shown.get(field.name, "") for field in form.fields} | {name: changes[name]})

    def exclude(self):
        if self.desk.observations:
            self.desk.toggle_use(self.rng.choice(self.desk.observations))

    def delete(self):
        if logged := self._any_entry():
            self.desk.delete(logged)

    def restore(self):
        if rows := self.desk.log.rows(self.desk.round_id, deleted_too=True):
            self.desk.restore(self.rng.choice(rows))

    def undo(self):
        self.desk.undo()

    def options(self):
        self.desk.set_options(FixOptions(bias=self.rng.random() < 0.5, at=self.rng.choice([None, self.now])))

    def known_position(self):
        self.desk.set_known(self.now, Position(*(round(one, 4) for one in self.ship.truth)))

    def new_round(self):
        before = self.results(self.desk.log)["estimates"]
        self.desk.new_round(bring_last=self.rng.choice([0, 0, 1]))
        self._same(self.results(self.desk.log)["estimates"], before)

    def take_the_fix(self):
        if not all(self.desk.round.excluded):
            self.desk.new_round(fix_position(self.desk.round))

    def new_voyage(self):
        self.desk.new_round(voyage=f"Voyage {next(self.names) + 2}")
        self.new_dr()

    def open_an_earlier_round(self):
        self.desk.open_round(self.rng.choice(self.desk.log.rounds()).id)

    def import_sights(self):
        rows = ["time,body,hs,eye,ic,dut1"]
        for minutes in self.rng.choice([(1, 1, 1), (1, 1, 1400, 1, 1)]):
            self._run_on(timedelta(minutes=minutes))
            rows.append(",".join([exact_time(self.now), *self._shot(), "9", "-1.2", "0"]))
        self._import("\n".join(rows))
        self.desk.open_latest()


def _in_full(value):
    """The type and every field of a round or an entry. Its repr gives only a few."""
    return f"{type(value).__name__}{astuple(value)}"


def _rounded(entry):
    """An entry's every field, with a reading to the precision that the log keeps. A repair is logged in minutes."""
    if getattr(entry, "hs", None):
        entry = replace(entry, hs=round(entry.hs, 8), written_in_minutes=True)
    return _in_full(entry)


_WEIGHTS = {
    "sight": 6,
    "new_round": 4,
    **dict.fromkeys(("alteration", "edit", "undo", "current", "slip_and_repair", "import_sights", "log_reading"), 2),
    **dict.fromkeys(("mark", "departure", "new_dr", "settings", "instrument", "exclude", "delete", "restore"), 1),
    **dict.fromkeys(("options", "known_position", "take_the_fix", "new_voyage", "open_an_earlier_round"), 1),
}
_NOT_UNDONE_HERE = ("current", "import_sights")
"""An import may go into a round that is not the open one, and is undone from that round."""
