"""Column shapes that several tables use."""

from typing import Any

from sqlalchemy import JSON, BigInteger, Column, ForeignKey, Identity, MetaData, Text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlmodel import Field, SQLModel

Document = dict[str, Any]


class Table(SQLModel):
    """The base class of our tables.

    It has its own metadata, so that it does not mix with the tables of a program that imports
    Attribid.
    """

    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        }
    )


def serial_key() -> Any:
    """An auto-incrementing primary key.

    Never show it to a supplier: it reveals how active the other suppliers are.
    """
    return Field(default=None, sa_column=Column(BigInteger, Identity(), primary_key=True))


def lot_key(*, primary: bool = False) -> Any:
    """A reference to a lot."""
    column = Column(BigInteger, ForeignKey("lots.pk"), primary_key=primary, nullable=False)
    return Field(sa_column=column)


def document() -> Any:
    """A JSON column. It is not ``jsonb``, which would reorder the buyer's attributes and levels."""
    return Field(sa_column=Column(JSON, nullable=False))


def optional_document() -> Any:
    """A JSON column that may be NULL."""
    return Field(default=None, sa_column=Column(JSON(none_as_null=True)))


def names() -> Any:
    """A list of ids."""
    return Field(default_factory=_no_names, sa_column=Column(ARRAY(Text), nullable=False))


def _no_names() -> list[str]:
    """SQLModel inspects the factory for every new row. For ``list`` itself, that is very slow."""
    return []
