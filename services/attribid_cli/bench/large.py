"""A tender of 500 lots and 100 suppliers: its close, its journal's export, and `attribid verify`.

Another version can run the same additive tender in turn with ours. Both are started by their own
command, and both are driven by the same requests.
"""

import statistics
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from attribid_cli.bench.large_installations import Installation
from attribid_cli.bench.large_tenders import Tender
from attribid_cli.bench.rig import Json

Figures = dict[str, float]

_OUR_COMMAND = sys.executable, "-m", "attribid_cli"


def measure(quick: bool, against: Path | None = None) -> Json:
    """The median of each figure. ``against`` is the `attribid` command of another version."""
    lots, suppliers, repeats = (20, 5, 1) if quick else (500, 100, 5)
    with tempfile.TemporaryDirectory(prefix="attribid-bench-") as name, ExitStack() as running:
        ours = running.enter_context(Installation(_OUR_COMMAND, Path(name) / "ours", quick=quick))
        sides = {"additive": ours}
        if against:
            other = Installation([str(against.absolute())], Path(name) / "other", quick=quick)
            sides["additive_on_other"] = running.enter_context(other)
        floors = {side: _verifying_floor_mb(at) for side, at in sides.items()}
        runs: dict[str, list[Figures]] = {side: [] for side in (*sides, "clock_in_step")}
        for _ in range(repeats):
            for side, at in sides.items():
                runs[side].append(_additive(at, lots, suppliers, floors[side]))
        runs["clock_in_step"].append(_clock(ours, lots, suppliers, floors["additive"]))
    details = {side: _medians(each) for side, each in runs.items()}
    ratios = {}
    for step in ("close", "export", "verify") if against else ():
        pairs = zip(runs["additive"], runs["additive_on_other"], strict=True)
        each = sorted(round(a[f"{step}_seconds"] / b[f"{step}_seconds"], 2) for a, b in pairs)
        ratios[f"large_{step}_vs_other"] = statistics.median(each)
        details.setdefault("ratios", {})[step] = each
    return ratios | {"large": {"lots": lots, "suppliers": suppliers, **details}}


def _additive(at: Installation, lots: int, suppliers: int, floor_mb: float) -> Figures:
    tender = Tender(at, "additive", lots, suppliers)
    figures = {"close_seconds": tender.play_round()}
    return figures | _journal(at, "rfq", f"/v1/rfqs/{tender.id}/journal", at.buyer_key, floor_mb)


def _clock(at: Installation, lots: int, suppliers: int, floor_mb: float) -> Figures:
    """The journal is exported after the quotes, like the additive one. A copy needs the end."""
    tender = Tender(at, "clock", lots, suppliers)
    figures = {"close_seconds": tender.play_round()}
    figures |= _journal(at, "rfq", f"/v1/rfqs/{tender.id}/journal", at.buyer_key, floor_mb)
    figures["price_round_close_seconds"] = tender.play_round()
    tender.cancel()
    path, key = f"/v1/supplier/rfqs/{tender.id}/journal", tender.keys["s0"]
    copy = _journal(at, "intake", path, key, floor_mb)
    return figures | {f"copy_{name}": value for name, value in copy.items()}


def _journal(at: Installation, service: str, path: str, key: str, floor_mb: float) -> Figures:
    file = at.folder / "journal.jsonl"
    at.wait_until_idle()
    exported = at.download(service, path, key, file)
    verified = at.verify(file)
    return {
        "file_mb": file.stat().st_size / 1e6,
        "export_seconds": exported.seconds,
        "export_added_mb": exported.peak_mb - exported.first_mb,
        "verify_seconds": verified.seconds,
        "verify_cpu_seconds": verified.cpu_seconds,
        "verify_added_mb": max(0, verified.peak_mb - floor_mb),
    }


def _verifying_floor_mb(at: Installation) -> float:
    """What `verify` needs for the smallest tender. Running one also warms the services up."""
    tender, file = Tender(at, "additive", 1, 2), at.folder / "journal.jsonl"
    tender.play_round()
    at.download("rfq", f"/v1/rfqs/{tender.id}/journal", at.buyer_key, file)
    return at.verify(file).peak_mb


def _medians(runs: Sequence[Figures]) -> Json:
    return {name: round(statistics.median(run[name] for run in runs), 2) for name in runs[0]}
