"""Writes a Peppol BIS 3 Order: a UBL Order with more required data and fewer allowed elements."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from attribid_formats.ubl import elements
from attribid_formats.ubl.orders import add_party
from attribid_formats.xml.writing import add, serialize
from attribid_schemas.orders import Order, OrderLine, Party
from attribid_schemas.problems import Code, FieldError, Refusal

_CUSTOMIZATION = "urn:fdc:peppol.eu:poacc:trns:order:3"
_PROFILE = "urn:fdc:peppol.eu:poacc:bis:order_only:3"
_EMBEDDED_TYPES = {"application/pdf", "image/png", "image/jpeg", elements.XLSX, elements.ODS}
#: From code list 7143 of UN/EDIFACT, in which ZZZ means "mutually defined".
_LIST_IDS = {"UNSPSC": "TST", "TST": "TST", "CPV": "STI", "STI": "STI", "HS": "HS"}
_LARGEST_ROUNDING = Fraction(2, 100)
_MUTUALLY_DEFINED = "ZZ"
#: Peppol allows only UN/ECE Recommendation 20 codes. These are the usual ones, with other names.
_UNITS = {
    "EA": "EACH", "H87": "PC PCS PCE PIECE PIECES", "C62": "", "NIU": "", "NAR": "", "SET": "SETS",
    "PR": "PAIR", "DZN": "DOZEN", "LS": "", "E48": "",
    "KGM": "KG", "GRM": "G", "MGM": "", "TNE": "TONNE", "LBR": "LB", "ONZ": "OZ", "CTM": "",
    "MTR": "M", "KMT": "KM", "CMT": "CM", "MMT": "MM", "FOT": "FT", "INH": "", "YRD": "YD",
    "SMI": "", "MTK": "M2 M²", "CMK": "", "FTK": "", "INK": "", "YDK": "",
    "MTQ": "M3 M³", "LTR": "L LITRE", "MLT": "ML", "CMQ": "", "FTQ": "", "INQ": "", "GLL": "",
    "SEC": "", "MIN": "", "HUR": "HOUR HOURS", "DAY": "DAYS", "WEE": "WEEK", "MON": "MONTH",
    "ANN": "YEAR", "KWH": "", "MWH": "", "JOU": "", "3B": "",
    "XBX": "BX BOX", "XPK": "PK PACK", "XCT": "CT CARTON", "XCS": "CS CASE", "XRO": "RO ROLL",
    "XBG": "BG BAG", "XBO": "BO BOTTLE", "XPX": "PALLET", "XDR": "DRUM",
}  # fmt: skip
_UNIT_CODES = {name: code for code, names in _UNITS.items() for name in [code, *names.split()]}


def write_peppol_order(order: Order, files: Mapping[str, bytes] | None = None) -> bytes:
    """The order in UTF-8, or a ``Refusal`` that lists all that Peppol needs and the order lacks."""
    if faults := list(_faults(order)):
        raise Refusal.of_fields(faults, Code.WRONG_STATUS)
    order = order.model_copy(update={"total": _two_decimals(order.total)})
    root = elements.new_order()
    add(root, "cbc:CustomizationID", _CUSTOMIZATION)
    add(root, "cbc:ProfileID", _PROFILE)
    elements.add_heading(root, order)
    elements.add_references(root, order, files or {}, _EMBEDDED_TYPES)
    add_party(add(root, "cac:BuyerCustomerParty"), _party(order.buyer))
    add_party(add(root, "cac:SellerSupplierParty"), _party(order.supplier))
    elements.add_terms_and_totals(root, order)
    for line in order.lines:
        coded = _line(line)
        item = elements.add_line(root, coded, order.currency)
        if coded.unit == _MUTUALLY_DEFINED:
            elements.add_property(item, "Unit", line.unit)
    return serialize(root)


def _party(party: Party) -> Party:
    """The buyer's own address is optional, and is allowed only with a country."""
    address = party.address if party.address and party.address.country else None
    legal_name = party.legal_name or party.name
    return party.model_copy(update={"legal_name": legal_name, "address": address})


def _line(line: OrderLine) -> OrderLine:
    coded = {
        "unit": _UNIT_CODES.get(line.unit.upper(), _MUTUALLY_DEFINED),
        "category_scheme": _LIST_IDS.get((line.category_scheme or "").upper(), "ZZZ"),
        "total": _two_decimals(line.total),
    }
    return line.model_copy(update=coded)


def _two_decimals(amount: Decimal) -> Decimal:
    """Drops a third decimal, which ``_faults`` has found to be 0."""
    whole, _, decimals = f"{amount:f}".partition(".")
    return Decimal(f"{whole}.{decimals[:2]}")


def _faults(order: Order) -> Iterator[FieldError]:
    seller = order.supplier
    fix = f"add it on the supplier's page, or with PUT /v1/suppliers/{seller.id}/peppol"
    if not order.buyer.peppol_id:
        message = (
            f"{order.buyer.name} has no Peppol id; the operator must set ATTRIBID_BUYER_PEPPOL_ID"
        )
        yield FieldError(field="buyer.peppol_id", message=message)
    if not seller.peppol_id:
        message = f"{seller.name} has no Peppol id; {fix}"
        yield FieldError(field="supplier.peppol_id", message=message)
    if not (seller.address and seller.address.country):
        message = f"{seller.name} has no address with a country; {fix}"
        yield FieldError(field="supplier.address.country", message=message)
    address = order.delivery.address if order.delivery else None
    if address and not address.country and str(address) != (address.name or ""):
        message = "is missing, and Peppol requires it; use format=ubl"
        yield FieldError(field="delivery.address.country", message=message)
    for index, line in enumerate(order.lines):
        if line.delivery:
            message = "differs from the order's, which Peppol cannot state; use format=ubl"
            yield FieldError.at(["lines", index, "delivery"], message)
        exact = Fraction(line.price) * Fraction(line.quantity) / line.price_basis
        total = Fraction(line.total)
        if (total * 100).denominator != 1 or abs(total - exact) > _LARGEST_ROUNDING:
            message = (
                f"is rounded to the smallest unit of {order.currency}, but Peppol requires "
                "rounding to 2 decimals; use format=ubl"
            )
            yield FieldError.at(["lines", index, "total"], message)
