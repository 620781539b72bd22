"""Whether a reader did right by an input: it must read it, or refuse it clearly, and soon."""

import dataclasses
import signal
import traceback
from pathlib import Path

from pydantic import BaseModel

from attribid_schemas.problems import Refusal
from tests.fuzz.targets import split

#: CPU time for one input, in code that atheris has slowed several times.
HANG_SECONDS = 4


class Hang(BaseException):
    """Not an ``Exception``, so that no reader can take it for a damaged file."""


@dataclasses.dataclass(frozen=True)
class Finding:
    #: The kind of exception, and the line that raised it.
    place: str
    message: str


def judge(target, data):
    """Gives "read", "refused", "skipped" or a ``Finding``."""
    reader, file = split(data)
    if reader not in target.readers:
        return "skipped"
    before = signal.signal(signal.SIGPROF, _interrupt)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        return _outcome(target, reader, file)
    except (Exception, Hang) as error:
        frames = traceback.extract_tb(error.__traceback__)
        ours = [each for each in frames if "/attribid_" in each.filename] or frames
        place = f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
        return Finding(place, str(error))
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def _outcome(target, reader, file):
    try:
        result = target.readers[reader](file)
    except target.refusal as refusal:
        if isinstance(refusal.__cause__, MemoryError):
            raise refusal.__cause__ from None
        assert str(refusal).strip(), "the refusal says nothing"
        if isinstance(refusal, Refusal):
            refusal.problem().model_dump_json()
        return "refused"
    for text in texts_in(result):
        assert "\0" not in text, "PostgreSQL cannot store a text with a NUL"
        text.encode()
    return "skipped" if result is None else "read"


def texts_in(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, BaseModel) or dataclasses.is_dataclass(value):
        yield from texts_in(list(getattr(value, "__dict__", {}).values()))
    elif isinstance(value, dict):
        yield from texts_in([*value, *value.values()])
    elif isinstance(value, list | tuple | set | frozenset):
        for each in value:
            yield from texts_in(each)


def _interrupt(*_):
    raise Hang(f"over {HANG_SECONDS} s of CPU time")
