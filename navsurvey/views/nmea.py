"""What a source of NMEA is saying."""

from datetime import timedelta

from navsurvey.core.angles import format_bearing
from navsurvey.core.times import format_time, iso
from navsurvey.devices import readings
from navsurvey.devices.link import Link
from navsurvey.devices.nmea import fresh
from navsurvey.views.document import Document, Grid, Result, facts, position_json, with_remarks


def link_result(link: Link, clock_slow: timedelta = timedelta()) -> Result:
    """There is no one position while the receivers differ."""
    data, now = link.data, link.clock()
    position = readings.agreed_position(data, now)
    motion, time = readings.over_ground(data, now), fresh(readings.satellite_time(data, now), now)
    heading, water_speed = fresh(data.heading, now), fresh(data.water_speed, now)
    each = [
        (one.name, one.position(now), one.last.time if one.last and one.position(now) else None)
        for one in data.receivers
    ]
    document: Document = [
        facts(
            ("Position", str(position or "none")),
            ("Course and speed", f"{format_bearing(motion[0], 1)}T {motion[1]:.1f} kn" if motion else "none"),
            None if heading is None else ("Heading", f"{format_bearing(heading, 1)}T"),
            None if water_speed is None else ("Through the water", f"{water_speed:.1f} kn"),
            ("Time", f"{format_time(time)} UTC" if time else "none"),
            ("Sentences", f"{data.sentences:,}"),
        )
    ]
    if len(each) > 1:
        rows = [[name, str(place or "none"), format_time(own) if own else ""] for name, place, own in each]
        document.append(Grid(["Receiver", "Position", "Its time, UTC"], rows, "lll"))
    notes = ["The time is the receiver's own: if that is being spoofed, so is its time."] if time else []
    notes += ["It gives no date, so the date is this computer's."] if time and not data.dated else []
    return with_remarks(
        document,
        {
            **position_json(position),
            "course": motion and motion[0],
            "speed": motion and motion[1],
            "heading": heading,
            "water_speed": water_speed,
            "time": time and iso(time),
            "receivers": [
                {"name": name, **position_json(place), "time": own and iso(own)} for name, place, own in each
            ],
            "sentences": data.sentences,
            "bad_checksums": data.bad_checksums,
        },
        [f"NMEA: {problem}." for problem in link.problems(clock_slow)],
        [*notes, *link.notes()],
    )
