"""Bugs to plant, to show that the harness catches them. The product has no switch for any.

Each replaces some text, in a temporary copy of a package or in the run's own database.
"""

import importlib.util
import shutil
from contextlib import contextmanager
from pathlib import Path

#: By name: the file, its sound text, and what replaces that.
IN_SOURCE = {
    "control-repeated": (
        "attribid_web/calls.py",
        "        if not self.key:\n",
        "        if not self.key or use_case.__name__ in ('extend', 'close_rounds'):\n",
    ),
    "out-of-step": (
        "attribid_usecases/rounds/deadlines.py",
        'extend(lot, lost, "outage")',
        'extend(lot, lost * (1 + lot.row.position), "outage")',
    ),
    "wrong-price": (
        "attribid_engine/mechanisms/sealed.py",
        "best.score - max(elsewhere)",
        "best.score - min(elsewhere)",
    ),
}
#: By name: the sound text in the functions that accept bids, and what replaces it.
IN_DATABASE = {
    "late-bid": ("accepted_at >= lot.closes_at", "false"),
    "early-receipt": ("BEGIN\n", "BEGIN\n    SET LOCAL synchronous_commit = off;\n"),
}
BUGS = (*IN_SOURCE, *IN_DATABASE)

_FUNCTIONS = "SELECT pg_get_functiondef(oid) FROM pg_proc WHERE proname LIKE 'accept_bids%'"


def plant_in_source(bug, folder):
    """Returns the environment in which a process imports the changed copy."""
    if bug not in IN_SOURCE:
        return {}
    file, sound, broken = IN_SOURCE[bug]
    package = file.partition("/")[0]
    shutil.copytree(Path(importlib.util.find_spec(package).origin).parent, folder / package)
    text = (folder / file).read_text()
    _require(bug, sound in text)
    (folder / file).write_text(text.replace(sound, broken))
    return {"PYTHONPATH": str(folder)}


@contextmanager
def planted_in_database(bug, cluster):
    if bug not in IN_DATABASE:
        yield
        return
    sound, broken = IN_DATABASE[bug]
    with cluster.sql() as sql:
        functions = [text for (text,) in sql.execute(_FUNCTIONS) if sound in text]
        _require(bug, functions)
        for text in functions:
            sql.execute(text.replace(sound, broken))
    yield
    with cluster.sql() as sql:
        for text in functions:
            sql.execute(text)


def _require(bug, is_found):
    if not is_found:
        raise LookupError(f"The text that {bug} replaces has changed. Update it in {__file__}.")
