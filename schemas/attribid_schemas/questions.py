"""Questions to a buyer that has stated ranges, when they cannot decide a close; and its answers."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from attribid_schemas import examples, limits
from attribid_schemas.base import Answer, Levels, Request
from attribid_schemas.money import Amount, Money


class StatedValue(Request):
    """The value of one level or listed bundle."""

    levels: Levels
    value: Amount


class AnswerRequest(Request):
    """One of the two fields, as the question's `kind` says."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"choice": 0}]})

    choice: int | None = Field(default=None, strict=True, ge=0, le=100)
    """The index of the best option, from 0. Of equally good ones, choose the first."""
    values: list[StatedValue] | None = Field(default=None, max_length=limits.BUNDLES_PER_LOT)
    """One for each of the question's `values`."""


class QuestionOption(Answer):
    """An offer. The buyer is not told whose it is."""

    levels: dict[str, str]
    """Empty for the option of buying nothing at these prices, which leads to the final offer."""
    price: Money


class ValueAsked(Answer):
    """A value that must now be stated."""

    levels: dict[str, str]
    low: Money
    high: Money
    default: Money


class QuestionRecord(Answer):
    """A question, and its answer once there is one."""

    number: int
    round: int
    kind: Literal["choice", "values"]
    """Values are asked for only before a final offer or a sealed finish, which need them."""
    options: list[QuestionOption]
    default_choice: int | None
    values: list[ValueAsked]
    answer: AnswerRequest | None = None

    def default_answer(self) -> AnswerRequest:
        """The answer that counts if the buyer gives none."""
        if self.kind == "choice":
            return AnswerRequest(choice=self.default_choice)
        stated = [StatedValue(levels=each.levels, value=each.default) for each in self.values]
        return AnswerRequest(values=stated)


class Question(QuestionRecord):
    """A question in a live auction."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.QUESTION]})

    asked_at: datetime
    expires_at: datetime
    """When the default answer takes effect."""
    answered_at: datetime | None
    by_default: bool
