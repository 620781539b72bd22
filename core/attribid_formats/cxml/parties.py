"""Reads cXML's credentials, addresses and terms."""

import json

from attribid_formats.cxml.requests import supplier_id
from attribid_formats.xml import values
from attribid_formats.xml.nodes import Node
from attribid_schemas.deliveries import DeliveryTerms, PostalAddress
from attribid_schemas.orders import Credential, Party

_CREDENTIALS = 10
_BUYER_ROLES = {"buyercorporate", "buyeraccount", "soldto"}
#: These values say nothing, but the DTD requires one.
_NO_TERM = {"other", "transportcondition"}


def sender_of(root: Node) -> str:
    """The From and Sender credentials: a hub sends for many buyers, and a buyer has many ERPs."""
    sides = [
        sorted(
            (each.domain.lower(), each.identity) for each in _credentials(root, f"Header/{side}")
        )
        for side in ("From", "Sender")
    ]
    return json.dumps(sides)


def buyer_with_details(party: Party, root: Node, header: Node) -> Party:
    """An identity, such as a DUNS number, is not a name. Without a name, it stays empty."""
    contacts = root.all("Header/From/Correspondent/Contact") + [
        contact
        for contact in header.all("Contact")
        if any(role.raw.strip().lower() in _BUYER_ROLES for role in contact.all("@role"))
    ]
    buyer = Party(id=party.id, name="", credentials=_credentials(root, "Header/From") or None)
    for contact in contacts[:1]:
        with contact.skipped_if_invalid():
            values.first_text(contact, "@role")
            buyer.name = values.title(name) if (name := contact.first("Name")) else ""
            buyer.email = values.email(mail) if (mail := contact.first("Email")) else None
            buyer.address = _postal_address(contact, None)
    return buyer


def suppliers_with_details(parties: tuple[Party, ...], owners: list[Node]) -> tuple[Party, ...]:
    """Add the credentials and the address from each supplier's first invitation."""
    invited, found = {party.id for party in parties}, dict[str, dict[str, object]]()
    for owner in owners:
        for invitation in owner.all("SupplierSelector/SupplierInvitation"):
            key = supplier_id(invitation).text
            if key not in invited:
                invitation.skip("the lines invite other suppliers")
                continue
            contacts = invitation.all("Correspondent/Contact")
            stated: dict[str, object] = {
                "credentials": _credentials(invitation, "OrganizationID") or None,
                "address": _postal_address(contacts[0], None) if contacts else None,
            }
            found.setdefault(key, stated)
    return tuple(party.model_copy(update=found[party.id]) for party in parties)


def read_delivery(owner: Node) -> DeliveryTerms | None:
    """The ShipTo and TermsOfDelivery of the header or of a line."""
    address = None
    for place in owner.all("ShipTo/Address")[:1]:
        address = _postal_address(place, values.first_text(place, "Name"))
    for terms in owner.all("TermsOfDelivery")[:1]:
        with terms.skipped_if_invalid():
            incoterm = _term(terms, "TransportTerms/@value")
            notes = [
                f"{label}: {code}"
                for label, name in [
                    ("Kind of terms", "TermsOfDeliveryCode"),
                    ("Payment of shipping", "ShippingPaymentMethod"),
                ]
                if (code := _term(terms, f"{name}/@value"))
            ]
            texts = ("TransportTerms", "TermsOfDeliveryCode", "ShippingPaymentMethod", "Comments")
            notes += [text for text in map(values.prose, terms.filled(*texts)) if text != incoterm]
            return values.model(
                DeliveryTerms,
                terms,
                address=address,
                incoterm=incoterm,
                place=values.first_text(terms, "Address/Name"),
                notes="\n".join(notes),
            )
    return DeliveryTerms(address=address) if address else None


def read_payment_terms(header: Node) -> str | None:
    """As text. Several PaymentTerms would be a choice, so only the first is carried."""
    for terms in header.all("QuoteHeaderInfo/PaymentTerms")[:1]:
        with terms.skipped_if_invalid():
            texts = [values.prose(each) for each in terms.filled("Description")]
            texts += filter(None, map(_payment_term, terms.all("PaymentTerm")))
            texts += [f"Code {values.name(each)}" for each in terms.filled("@paymentTermCode")]
            return values.description(terms, texts, None)
    return None


def _payment_term(term: Node) -> str | None:
    if term.all("Discount/DiscountAmount") or not (days := term.first("@payInNumberOfDays")):
        return None
    percent = values.first_text(term, "Discount/DiscountPercent/@percent")
    return f"Within {days.text} days" + (f", with a discount of {percent}%" if percent else "")


def _term(terms: Node, path: str) -> str | None:
    code = values.first_text(terms, path)
    return code if code and code.lower() not in _NO_TERM else None


def _credentials(owner: Node, path: str) -> list[Credential]:
    found = []
    for credential in owner.all(f"{path}/Credential")[:_CREDENTIALS]:
        domain, identity = credential.first("@domain"), credential.first("Identity")
        if domain and identity:
            with credential.skipped_if_invalid():
                found.append(Credential(domain=values.name(domain), identity=values.name(identity)))
    return found


def _postal_address(owner: Node, name: str | None) -> PostalAddress | None:
    node = next(iter(owner.all("PostalAddress")), owner)
    with node.skipped_if_invalid():
        country = values.first_text(node, "Country/@isoCountryCode")
        country = country or values.first_text(owner, "@isoCountryCode")
        country_name = values.first_text(node, "Country")
        lines = [each.text for each in node.filled("DeliverTo", "Street", "Municipality")]
        return values.model(
            PostalAddress,
            node,
            name=name,
            lines=[*lines, country_name] if country_name and not country else lines,
            postcode=values.first_text(node, "PostalCode"),
            city=values.first_text(node, "City"),
            region=values.first_text(node, "State"),
            country=country and country.upper(),
        )
    return None
