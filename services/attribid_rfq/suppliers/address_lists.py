"""Reading a pasted list of suppliers, as a mail program or a spreadsheet writes it."""

from attribid_schemas import limits
from attribid_schemas.addresses import MOST_CHARACTERS, read_addresses
from attribid_schemas.problems import Refusal
from attribid_schemas.suppliers import SupplierDetails

#: The name of the form field that holds the list.
FIELD = "addresses"


def read_address_list(text: str) -> list[SupplierDetails]:
    """The suppliers in the list. One without a name is named by its address."""
    if len(text) > MOST_CHARACTERS:
        raise Refusal.at([FIELD], f"is too long; give at most {MOST_CHARACTERS:,} characters")
    found = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            contacts = read_addresses(line)
        except ValueError as error:
            raise Refusal.at([FIELD], f"line {number}: {error}") from None
        found += [SupplierDetails(name=e.name or e.email, email=e.email) for e in contacts]
    if len(found) > limits.SUPPLIERS_PER_RFQ:
        message = f"has {len(found):,} suppliers; give at most {limits.SUPPLIERS_PER_RFQ}"
        raise Refusal.at([FIELD], message)
    return found
