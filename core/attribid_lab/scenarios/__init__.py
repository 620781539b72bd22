"""Reading a scenario: one that ships with the package, by its name, or a file."""

from pathlib import Path

from attribid_client.costs import check_costs
from attribid_engine.wire import Positions, auctions_of
from attribid_engine.wire.clock_specs import check_supplier_terms
from attribid_engine.wire.rfqs import check_settings
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.reading import load_file, validate
from attribid_schemas.scenarios import Scenario


def shipped() -> dict[str, Path]:
    """The scenarios in the package, by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}


def read_scenario(name_or_path: str | Path) -> Scenario:
    """A scenario that is sure to run, or a refusal that names each field at fault."""
    path = Path(name_or_path)
    if not path.exists() or path.is_dir():
        if str(name_or_path) not in shipped():
            names = ", ".join(shipped())
            raise Refusal(
                Code.NOT_FOUND, f"No such file. Give a scenario file, or one of: {names}."
            )
        path = shipped()[str(name_or_path)]
    scenario = validate(Scenario, load_file(path))
    _check(scenario)
    return scenario


def _check(scenario: Scenario) -> None:
    try:
        lots = [Positions(auction) for auction in auctions_of(scenario.rfq)]
        check_settings(scenario.rfq, {})
    except Refusal as refusal:
        raise refusal.under("rfq") from None
    faults: list[FieldError] = []
    for index, supplier in enumerate(scenario.suppliers):
        try:
            check_supplier_terms(scenario.rfq, supplier)
        except Refusal as refusal:
            faults += refusal.under("suppliers", index).errors
            continue
        for lot in (each.terms_in(supplier.currency) for each in lots):
            try:
                check_costs(supplier.costs.get(lot.id, {}), lot)
            except Refusal as refusal:
                faults += refusal.under("suppliers", index, "costs", lot.id).errors
    if faults:
        raise Refusal.of_fields(faults)
