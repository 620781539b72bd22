"""Times typed as on a wall clock, beside the zone that they are in."""

from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from attribid_rfq.pages.forms import Submission


@cache
def zones() -> list[str]:
    """Those to choose from."""
    return ["UTC", *sorted(name for name in available_timezones() if "/" in name)]


def write_time(moment: datetime | None) -> str:
    """For a form whose zone is UTC."""
    return "" if moment is None else f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}"


def read_time(form: Submission, name: str) -> datetime | None:
    """The moment meant. One that a change of the clocks skips or repeats is at fault."""
    text, zone = form.text(name), form.text("zone")
    if text is None:
        return None
    if zone is None or zone not in zones():
        form.faults["zone"] = "is not a known time zone; choose one from the list"
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        form.faults[name] = "is not a time; write it like 2027-03-01 09:00"
        return None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=UTC if zone == "UTC" else ZoneInfo(zone))
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        form.faults[name] = f"is skipped or repeated in {zone} as the clocks change; give it in UTC"
        return None
    return moment
