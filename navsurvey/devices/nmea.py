"""What the ship's instruments have said, each receiver by itself. None of it ever enters a fix unasked."""

from collections import deque
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from navsurvey.core.angles import Position, wrap_180
from navsurvey.core.sphere import distance_bearing
from navsurvey.core.times import midnight, nearest
from navsurvey.devices.sentences import BadChecksum, Datum, Report, read_sentence

T = TypeVar("T")

STALE = timedelta(seconds=10)
APART_NM = 0.3
"""Positions farther apart than this, at one time, are not of one ship."""
_HISTORY_STEP, _HISTORY_LENGTH = timedelta(seconds=5), 17_280  # a day
_MOST_RECEIVERS, _FASTEST_KN = 16, 60.0
_GPS_ERA, _DAY = timedelta(weeks=1024), timedelta(days=1)


class Heard(NamedTuple, Generic[T]):
    """A value, and the computer's time when it came."""

    value: T
    at: datetime


class Plotted(NamedTuple):
    """`time` is the receiver's own, if it gives one, and `at` the computer's."""

    position: Position
    time: datetime | None
    at: datetime


def fresh(heard: Heard[T] | None, now: datetime) -> T | None:
    """The value, unless it is stale."""
    return heard.value if heard and abs(now - heard.at) < STALE else None


@dataclass
class Receiver:
    """`source` is the sender on the network, if any, and the talker."""

    name: str
    source: tuple[str, str]
    history: deque[Plotted] = field(default_factory=lambda: deque(maxlen=_HISTORY_LENGTH))
    last: Plotted | None = None
    motion: Heard[tuple[float, float]] | None = None
    """Course and speed over the ground."""
    no_fix: bool = False
    caution: bool = False

    def position(self, now: datetime) -> Position | None:
        """Unless it is stale, or the receiver has no fix."""
        return self.last.position if self.last and not self.no_fix and abs(now - self.last.at) < STALE else None

    def could_reach(self, plotted: Plotted) -> bool:
        if self.last is None:
            return True
        gone = plotted.time - self.last.time if plotted.time and self.last.time else plotted.at - self.last.at
        knots = max(_FASTEST_KN, 2 * self.motion.value[1] if self.motion else 0)
        hours = min(abs(gone), abs(plotted.at - self.last.at) + STALE) / timedelta(hours=1)
        return distance_bearing(self.last.position, plotted.position)[0] <= APART_NM + knots * hours


@dataclass
class ShipData:
    receivers: list[Receiver] = field(default_factory=list)
    motion: Heard[tuple[float, float]] | None = None
    """Over the ground, from something that gives no position."""
    heading: Heard[float] | None = None
    water_speed: Heard[float] | None = None
    steering: deque[Heard[tuple[float, float]]] = field(default_factory=lambda: deque(maxlen=_HISTORY_LENGTH))
    """The heading and the speed through the water."""
    times: dict[tuple[str, str], Heard[datetime]] = field(default_factory=dict)
    datums: dict[tuple[str, str], Datum] = field(default_factory=dict)
    dated: bool = False
    """Whether any sentence has given a date. Until then it is the computer's."""
    rolled_over: bool = False
    sentences: int = 0
    bad_checksums: int = 0
    unreadable: int = 0

    def take(self, line: bytes, now: datetime, sender: str = "") -> None:
        """One line. A sentence with no checksum, or a wrong one, is counted and not believed."""
        text = line.decode("ascii", "replace").strip()
        if "$" not in text:
            self.unreadable += bool(text) and "!" not in text  # `!` begins AIS, which is none of our business
            return
        try:
            report = read_sentence(text)
        except BadChecksum:
            self.bad_checksums += 1
        except (ValueError, OverflowError):
            self.unreadable += 1
        else:
            self._use(report, (sender, report.talker), now)
            self.sentences += 1

    def _use(self, report: Report, source: tuple[str, str], now: datetime) -> None:
        own = [receiver for receiver in self.receivers if receiver.source == source]
        if report.datum:
            self.datums[source] = report.datum
        if report.has_fix is False:
            self.times.pop(source, None)
            for receiver in own or [self._new(source)]:
                receiver.no_fix = True
            return
        if report.position:
            own = [self._plot(report, report.position, source, now)]
        elif own and all(receiver.no_fix for receiver in own):
            return
        elif time := self._time(report, source, now):
            self.times[source] = Heard(time, now)
        if report.over_ground:
            latest = max(own, key=lambda receiver: receiver.last.at if receiver.last else now, default=None)
            (latest or self).motion = Heard(report.over_ground, now)
        self._steer(report, now)

    def _time(self, report: Report, source: tuple[str, str], now: datetime) -> datetime | None:
        if report.clock is None:
            return None
        if report.day is None:
            known = self.times.get(source) or next(iter(self.times.values()), None)
            near = now + (known.value - known.at) if known else now
            return nearest(midnight(near.date()) + report.clock, near, _DAY)
        time, self.dated = midnight(report.day) + report.clock, True
        # GPS counts weeks only to 1023, so an old receiver is behind by a whole number of such eras.
        eras = round((now - time) / _GPS_ERA)
        if eras > 0 and abs(now - time - eras * _GPS_ERA) < 30 * _DAY:
            time, self.rolled_over = time + eras * _GPS_ERA, True
        return time

    def _new(self, source: tuple[str, str]) -> Receiver:
        taken = {receiver.name for receiver in self.receivers}
        names = (source[1] if number == 1 else f"{source[1]} {number}" for number in count(1))
        receiver = Receiver(next(name for name in names if name not in taken), source)
        self.receivers = [*self.receivers[1 - _MOST_RECEIVERS :], receiver]
        return receiver

    def _plot(self, report: Report, position: Position, source: tuple[str, str], now: datetime) -> Receiver:
        """Two receivers may talk under one name, so a position that one could not have reached is another's."""
        if (datum := self.datums.get(source)) and datum.offset:
            position = Position(position.lat - datum.offset.lat, wrap_180(position.lon - datum.offset.lon))
        dated, plotted = self.dated, Plotted(position, self._time(report, source, now), now)
        own = [one for one in self.receivers if one.source == source and one.could_reach(plotted)]
        receiver = min(own, key=lambda one: distance_bearing((one.last or plotted).position, position)[0], default=None)
        receiver = receiver or self._new(source)
        receiver.last, receiver.no_fix = plotted, False
        receiver.caution = report.caution or (receiver.caution and report.day is None)
        if plotted.time:
            self.times[source] = Heard(plotted.time, now)
        if not receiver.history or abs(now - receiver.history[-1].at) >= _HISTORY_STEP or dated != self.dated:
            receiver.history.append(plotted)
        return receiver

    def _steer(self, report: Report, now: datetime) -> None:
        if report.heading is not None:
            self.heading = Heard(report.heading, now)
        if report.water_speed is not None:
            self.water_speed = Heard(report.water_speed, now)
        heading, speed = fresh(self.heading, now), fresh(self.water_speed, now)
        due = not self.steering or abs(now - self.steering[-1].at) >= _HISTORY_STEP
        if due and heading is not None and speed is not None:
            self.steering.append(Heard((heading, speed), now))
