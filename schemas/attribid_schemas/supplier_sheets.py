"""The answer to uploading a list of suppliers."""

from typing import Literal

from attribid_schemas.base import Answer
from attribid_schemas.sheets import SheetWarning
from attribid_schemas.suppliers import Contact

SupplierColumnRole = Literal["id", "name", "email", "contact", "ignore"]


class SupplierColumn(Answer):
    """How one column of the sheet was understood."""

    column: str
    """Its letters, such as `B`."""
    header: str
    role: SupplierColumnRole


class ImportedSupplier(Answer):
    """One supplier of the sheet, as it is after the import."""

    row: int
    """Its first row in the sheet."""
    action: Literal["added", "updated", "unchanged"]
    id: str
    name: str
    contacts: list[Contact]
    changes: list[str]
    """Every change to a supplier that was already registered, each as a sentence."""


class SupplierImport(Answer):
    """What an uploaded list has done to the register; or in a dry run, what it would do."""

    stored: bool
    """False in a dry run."""
    suppliers: list[ImportedSupplier]
    columns: list[SupplierColumn]
    warnings: list[SheetWarning]
    """Whatever was left out or should be checked."""
