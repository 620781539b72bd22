"""Reads UBL's parties and addresses."""

from attribid_formats.xml import values
from attribid_formats.xml.nodes import Node, fold
from attribid_schemas.deliveries import PeppolDetails, PostalAddress
from attribid_schemas.orders import Party

_PARTY_NAMES = ("Party/PartyName/Name", "Party/PartyLegalEntity/RegistrationName")
_PARTY_IDS = (
    "Party/PartyIdentification/ID",
    "Party/EndpointID",
    "Party/PartyLegalEntity/CompanyID",
    "Party/PartyTaxScheme/CompanyID",
)
#: Peppol's codes for the names that older documents give to an EndpointID's scheme.
_SCHEME_CODES = {
    "GLN": "0088",
    "DUNS": "0060",
    "DK:CVR": "0184",
    "NO:ORGNR": "0192",
    "SE:ORGNR": "0007",
}
_OTHER_LINES = ("AdditionalStreetName", "BuildingName", "Department", "AddressLine/Line")


def read_parties(nodes: list[Node], *preferred_ids: str) -> list[tuple[Party, Node]]:
    """Skips a party with no id and no name. ERPs send one because the schema requires it."""
    parties: dict[str, tuple[Party, Node]] = {}
    for node in nodes:
        if key := node.first(*preferred_ids, *_PARTY_IDS, *_PARTY_NAMES):
            mail = node.first(
                "SellerContact/ElectronicMail",
                "BuyerContact/ElectronicMail",
                "Party/Contact/ElectronicMail",
            )
            party = Party(
                id=values.identifier(key),
                name=values.title(node.first(*_PARTY_NAMES) or key),
                email=values.email(mail) if mail else None,
            )
            if parties.setdefault(party.id, (party, node))[0] != party:
                node.skip("an earlier party has the same id")
    return list(parties.values())


def has_name(node: Node) -> bool:
    return node.first(*_PARTY_NAMES) is not None


def with_party_details(party: Party, node: Node) -> Party:
    """Add the party's Peppol id, legal name and address."""
    party = party.model_copy()
    for same in node.filled(*_PARTY_IDS):
        if fold(same.raw) == party.id:
            same.mark_read()
    if endpoint := node.first("Party/EndpointID"):
        with endpoint.skipped_if_invalid():
            scheme = values.first_text(endpoint, "@schemeID") or ""
            stated = f"{_SCHEME_CODES.get(scheme.upper(), scheme)}:{endpoint.text}"
            values.model(PeppolDetails, endpoint, peppol_id=stated)
            party.peppol_id = stated
    if legal_name := node.first("Party/PartyLegalEntity/RegistrationName"):
        with legal_name.skipped_if_invalid():
            party.legal_name = values.title(legal_name)
    for address in node.all("Party/PostalAddress")[:1]:
        party.address = read_address(address)
    return party


def read_address(node: Node, name: str | None = None) -> PostalAddress | None:
    with node.skipped_if_invalid():
        street = " ".join(each.text for each in node.filled("StreetName", "BuildingNumber"))
        lines = [street, *(each.text for each in node.filled(*_OTHER_LINES))]
        for label, path in ("Floor", "Floor"), ("Room", "Room"), ("PO box", "Postbox"):
            lines += [f"{label} {each.text}" for each in node.filled(path)]
        country = values.first_text(node, "Country/IdentificationCode")
        country_name = values.first_text(node, "Country/Name")
        for layout in node.filled("AddressFormatCode"):
            layout.mark_read()
        return values.model(
            PostalAddress,
            node,
            name=name,
            lines=list(filter(None, [*lines, None if country else country_name])),
            postcode=values.first_text(node, "PostalZone"),
            city=values.first_text(node, "CityName"),
            region=values.first_text(node, "CountrySubentity", "CountrySubentityCode", "Region"),
            country=country and country.upper(),
        )
    return None
