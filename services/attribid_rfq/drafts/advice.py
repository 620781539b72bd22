"""The advice about a draft, grouped by topic for its page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from attribid_schemas.results import Advice
from attribid_schemas.rfqs import LotSpec


@dataclass(frozen=True)
class Topic:
    """One kind of warning, and its message for each lot that has it."""

    code: str
    messages: list[tuple[LotSpec, str]]

    @property
    def differs(self) -> bool:
        """Whether the lots have different messages, because each message has its lot's numbers."""
        return len({message for _, message in self.messages}) > 1


def topics(lots: Sequence[LotSpec], advice: Sequence[Advice]) -> list[Topic]:
    """Group the lots' warnings by their code."""
    specs, found = {lot.id: lot for lot in lots}, defaultdict(list)
    for each in advice:
        for caution in each.warnings:
            found[caution.code].append((specs[each.lot], caution.message))
    return [Topic(code, messages) for code, messages in found.items()]
