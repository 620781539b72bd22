"""Addresses, terms and files to put into the sample requests."""

import base64

from attribid_schemas.deliveries import DeliveryTerms, PostalAddress

DRAWING = b"%PDF-1.4\r\n\x00\xff--\n\r\n"
DOCK = PostalAddress(
    name="Harbour Works", lines=["Kaistraße 4"], postcode="24114", city="Kiel", country="DE"
)
TO_THE_DOCK = DeliveryTerms(address=DOCK, incoterm="DAP", place="Kiel", notes="Ring first")


def ship_to(city="Kiel"):
    return (
        '<ShipTo><Address><Name xml:lang="de">Harbour Works</Name><PostalAddress>'
        f"<Street>Kaistraße 4</Street><City>{city}</City><PostalCode>24114</PostalCode>"
        '<Country isoCountryCode="DE">Germany</Country></PostalAddress></Address></ShipTo>'
    )


CXML_DETAILS = {
    "</SupplierSelector>": f"</SupplierSelector>{ship_to()}"
    "<Comments><Attachment><URL>cid:drawing%40harbour.example</URL></Attachment></Comments>"
    '<QuoteHeaderInfo><PaymentTerms paymentTermCode="Z30"><PaymentTerm payInNumberOfDays="30"/>'
    "</PaymentTerms></QuoteHeaderInfo>",
    "</ItemDetail>": "</ItemDetail><TermsOfDelivery>"
    '<TermsOfDeliveryCode value="TransportCondition"/>'
    '<ShippingPaymentMethod value="Other"/><TransportTerms value="DAP"/>'
    '<Address><Name xml:lang="de">Kiel</Name></Address><Comments>Ring first</Comments>'
    "</TermsOfDelivery>",
}
UBL_ADDRESS = (
    "<cac:DeliveryAddress><cbc:StreetName>Kaistraße</cbc:StreetName>"
    "<cbc:BuildingNumber>4</cbc:BuildingNumber><cbc:CityName>Kiel</cbc:CityName>"
    "<cbc:PostalZone>24114</cbc:PostalZone>"
    "<cac:Country><cbc:IdentificationCode>DE</cbc:IdentificationCode></cac:Country>"
    "</cac:DeliveryAddress>"
)
UBL_DRAWING = {
    "DRW-77</cbc:ID>": "DRW-77</cbc:ID><cac:Attachment><cbc:EmbeddedDocumentBinaryObject "
    'mimeCode="application/pdf" filename="drawing.pdf">'
    f"{base64.b64encode(DRAWING).decode()}</cbc:EmbeddedDocumentBinaryObject></cac:Attachment>"
}
MULTIPART = 'multipart/related; boundary="b 1"; type="text/xml"; start="<request>"'


def multipart(document, file=DRAWING, headers="", newline=b"\r\n"):
    """The file comes first, so that only ``start`` says which part is the document."""
    lines = [
        *(b"A preamble", b"--b 1", b"Content-ID: <drawing@harbour.example>"),
        *filter(None, [headers.encode()]),
        *(b'Content-Disposition: attachment; filename="C:\\\\plans\\\\drawing.pdf"', b"", file),
        *(b"--b 1", b"Content-Type: text/xml", b"Content-ID: <request>", b"", document),
        *(b"--b 1--", b""),
    ]
    return newline.join(lines)
