"""Templates, which give an ERP's bare lines their attributes, values and timing."""

from pydantic import ConfigDict, Field

from attribid_schemas import examples
from attribid_schemas.base import Answer, Name
from attribid_schemas.currencies import Currency
from attribid_schemas.rfqs import LotRules, Timing


class TemplateSpec(LotRules, Timing):
    """How to auction one kind of item. An item code is matched before a category."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.TEMPLATE]})

    currency: Currency
    """The currency of the values. The template applies only to RFQs in this currency."""
    unit: Name | None = None
    """If given, the template applies only to lines in this unit."""
    item_codes: list[Name] = Field(default_factory=list, max_length=1000)
    categories: list[Name] = Field(default_factory=list, max_length=1000)


class Template(Answer):
    """A saved template."""

    id: str
    spec: TemplateSpec
