"""Rules of the code's layout that import-linter cannot see."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATABASE_USE = re.compile(r"\bwork\.session\b|\bpool\.fetch\(|\bSELECT\b.*\bFROM\b")


def test_a_service_uses_the_database_only_in_its_queries_modules():
    services = [ROOT / "services" / name for name in ("attribid_rfq", "attribid_intake")]
    using = [
        path.relative_to(ROOT)
        for service in services
        for path in service.rglob("*.py")
        if DATABASE_USE.search(path.read_text())
    ]
    assert using
    assert [path for path in using if path.name != "queries.py"] == []


def test_every_file_and_folder_that_the_docs_name_exists():
    pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    named = re.findall(r"`((?:core|services|workers|schemas|tests|examples)/[\w/.-]+)`", pages)
    assert len(named) > 40
    assert [name for name in named if not (ROOT / name).exists()] == []
