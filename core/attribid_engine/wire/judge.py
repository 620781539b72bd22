"""Closing rounds on the buyer's values, and asking the buyer where it has stated only ranges."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from attribid_engine.adaptive.beliefs import Beliefs, Preference, dump_beliefs, fits, load_beliefs
from attribid_engine.adaptive.knowledge import Contradiction, Knowledge
from attribid_engine.adaptive.questions import Option, Question, next_question
from attribid_engine.model import Bid, Close, State
from attribid_engine.rounds import close_round
from attribid_engine.wire.catalogue import to_units
from attribid_engine.wire.lots import Auction
from attribid_engine.wire.ranges import unknowns
from attribid_engine.wire.records import closed_record_json
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.questions import (
    AnswerRequest,
    QuestionOption,
    QuestionRecord,
    StatedValue,
    ValueAsked,
)
from attribid_schemas.rounds import RoundRecord


class Judge:
    """Closes the rounds of one lot.

    Call ``question`` until it returns None, and pass each answer to ``hear``. Then call ``close``.
    """

    def __init__(self, auction: Auction, beliefs: dict[str, Any] | None = None) -> None:
        self._auction, self._terms = auction, auction.terms
        self._known: Knowledge | None = None
        if ranges := auction.ranges:
            self._learn(
                Knowledge(ranges, load_beliefs(beliefs) if beliefs else Beliefs(ranges.guess))
            )

    @property
    def beliefs(self) -> dict[str, Any] | None:
        """The buyer's answers so far.

        Store them, and pass them to the next ``Judge`` of this lot.
        """
        return dump_beliefs(self._known.beliefs) if self._known else None

    def value(self, items: Iterable[int]) -> int | None:
        """The buyer's value for these items, if it has stated that."""
        if self._known and not self._known.beliefs.exact:
            return None
        return sum(self._terms.values[item] for item in items)

    def question(self, state: State, bids: Mapping[str, Bid]) -> QuestionRecord | None:
        """What the buyer must answer before this round can close."""
        known = self._known
        if not known or not (question := next_question(self._terms, known, state, bids)):
            return None
        money, label = self._terms.money, self._auction.label
        return QuestionRecord(
            number=known.beliefs.answered + 1,
            round=state.round,
            kind="choice" if question.options else "values",
            options=[
                QuestionOption(levels=label(each.item), price=money(each.price))
                for each in question.options
            ],
            default_choice=question.default(known) if question.options else None,
            values=[] if question.options else self._values_asked(known),
        )

    def hear(self, question: QuestionRecord, answer: AnswerRequest) -> None:
        """Record the buyer's answer. If it is refused, nothing changes."""
        known = self._known
        if not known or question.number != known.beliefs.answered + 1:
            raise ValueError("That question is not the open one.")
        field, unwanted = ("choice", "values") if question.options else ("values", "choice")
        if getattr(answer, unwanted) is not None:
            raise Refusal.at([unwanted], f"does not answer this question; send `{field}`")
        try:
            if answer.choice is not None:
                self._learn(known.with_preferences(self._preferences(question, answer.choice)))
            elif answer.values is not None:
                self._learn(known.with_values(self._stated(known, answer.values)))
            else:
                raise Refusal.at([field], "is missing; add it")
        except Contradiction as contradiction:
            reason = _reason(contradiction.questions)
            raise Refusal.at([field], reason, Code.CONTRADICTORY_ANSWER) from None

    def assume(self, estimate: Sequence[int], answered: Sequence[QuestionRecord]) -> bool:
        """For a replay: take these as the values, if they fit the ranges and all these answers."""
        known = self._known
        if not known or len(estimate) != len(known.ranges.low):
            return False
        preferences: list[Preference] = []
        for question in answered:
            answer = question.answer or question.default_answer()
            if answer.choice is not None:
                preferences += self._preferences(question, answer.choice)
            elif self._stated(known, answer.values or []) != list(estimate):
                return False
        self._learn(Knowledge(known.ranges, Beliefs(tuple(estimate))))
        return fits(known.ranges, preferences, estimate)

    def close(self, state: State, bids: Mapping[str, Bid], silent: Collection[str] = ()) -> Close:
        """Close the round. ``silent`` names the suppliers that neither bid nor left."""
        return close_round(self._terms, state, bids, silent)

    def record(self, state: State, close: Close) -> RoundRecord:
        """The closed round as the buyer sees it.

        Scores are left out while the values are estimates.
        """
        return RoundRecord.model_validate(self.record_json(state, close))

    def record_json(self, state: State, close: Close) -> dict[str, Any]:
        """``record`` as JSON values."""
        record = closed_record_json(self._auction, state, close)
        if self._known and not self._known.beliefs.exact:
            for scored in (record, *record["bids"]):
                scored["score"] = None
        return record

    def _learn(self, known: Knowledge) -> None:
        self._known = known
        self._terms = known.beliefs.terms(self._auction.terms, known.ranges)

    def _values_asked(self, known: Knowledge) -> list[ValueAsked]:
        money, ranges = self._terms.money, known.ranges
        return [
            ValueAsked(levels=each.levels, low=money(low), high=money(high), default=money(value))
            for each, low, high, value in zip(
                unknowns(self._auction.spec),
                ranges.low,
                ranges.high,
                known.beliefs.estimate,
                strict=True,
            )
            if low < high
        ]

    def _preferences(self, question: QuestionRecord, choice: int) -> list[Preference]:
        if choice >= len(question.options):
            raise Refusal.at(["choice"], f"is no option; give 0 to {len(question.options) - 1}")
        options = tuple(
            Option(
                self._auction.catalogue.item(each.levels, []) if each.levels else None,
                to_units(each.price, self._terms.decimals, []),
            )
            for each in question.options
        )
        return Question(options).preferences(choice, question.number)

    def _stated(self, known: Knowledge, stated: Sequence[StatedValue]) -> list[int]:
        ranges, money = known.ranges, self._terms.money
        found = unknowns(self._auction.spec)
        number = {frozenset(each.levels.items()): n for n, each in enumerate(found)}
        values: dict[int, int] = {}
        for index, each in enumerate(stated):
            n = number.get(frozenset(each.levels.items()))
            if n is None or n in values:
                message = "is not asked for, or is given twice; list each of `values` once"
                raise Refusal.at(["values", index, "levels"], message)
            values[n] = to_units(each.value, self._terms.decimals, ["values", index, "value"])
            if not ranges.low[n] <= values[n] <= ranges.high[n]:
                message = f"is out of range; give {money(ranges.low[n])} to {money(ranges.high[n])}"
                raise Refusal.at(["values", index, "value"], message, Code.CONTRADICTORY_ANSWER)
        for n, unknown in enumerate(found):
            if n not in values and ranges.low[n] < ranges.high[n]:
                raise Refusal.at(["values"], f"lacks {unknown.levels}; add its value")
        return [values.get(n, low) for n, low in enumerate(ranges.low)]


def _reason(questions: Sequence[int]) -> str:
    cause = "fits no values in your ranges"
    if questions:
        numbers = ", ".join(map(str, questions))
        cause = f"contradicts your ranges and what you answered to question {numbers}"
    return f"{cause}; answer in keeping with them, as the default does"
