"""The buyer's controls that only a clock lot has. Each takes the state of any lot."""

from attribid_engine.mechanisms import require_known_version
from attribid_engine.mechanisms.clock import rounds
from attribid_engine.mechanisms.clock.model import ClockState
from attribid_engine.model import State
from attribid_schemas.problems import Code, Refusal


def readmittable(state: State) -> list[str]:
    """The suppliers that were stopped by their silence, and could still answer this round."""
    if not isinstance(state, ClockState):
        return []
    return [supplier for supplier in state.suppliers if rounds.can_readmit(state, supplier)]


def readmit(state: State, supplier: str) -> State:
    """The lot with this supplier back in."""
    require_known_version(state.rules_version)
    if not isinstance(state, ClockState) or not rounds.can_readmit(state, supplier):
        detail = f"{supplier} was not stopped by its silence, or it is too late for its quote."
        raise Refusal(Code.WRONG_STATUS, detail)
    return rounds.readmit(state, supplier)


def void_offer(state: State, supplier: str) -> State | None:
    """The lot without the supplier's standing offer. None if it has none in a clock lot."""
    require_known_version(state.rules_version)
    if not isinstance(state, ClockState) or supplier not in state.offers:
        return None
    return rounds.void_offer(state, supplier)
