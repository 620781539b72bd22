<?xml version="1.0" encoding="UTF-8"?>
<RequestForQuotation xmlns="urn:oasis:names:specification:ubl:schema:xsd:RequestForQuotation-2"
    xmlns:cac="urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2"
    xmlns:cbc="urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2">
  <cbc:UBLVersionID>2.1</cbc:UBLVersionID>
  <cbc:ID>PR-1001</cbc:ID>
  <cbc:IssueDate>2027-03-01</cbc:IssueDate>
  <cbc:IssueTime>09:00:00Z</cbc:IssueTime>
  <cbc:PricingCurrencyCode>EUR</cbc:PricingCurrencyCode>
  <cac:SellerSupplierParty>
    <cbc:CustomerAssignedAccountID>V-100</cbc:CustomerAssignedAccountID>
    <cac:Party><cac:PartyName><cbc:Name>Example Supplies</cbc:Name></cac:PartyName></cac:Party>
  </cac:SellerSupplierParty>
  <cac:RequestForQuotationLine>
    <cac:LineItem>
      <cbc:ID>1</cbc:ID>
      <cbc:Quantity unitCode="EA">20</cbc:Quantity>
      <cac:Item>
        <cbc:Name>Laptop, 14-inch</cbc:Name>
        <cac:BuyersItemIdentification><cbc:ID>LAPTOP-14</cbc:ID></cac:BuyersItemIdentification>
        <cac:CommodityClassification>
          <cbc:ItemClassificationCode listID="UNSPSC">43211503</cbc:ItemClassificationCode>
        </cac:CommodityClassification>
      </cac:Item>
    </cac:LineItem>
  </cac:RequestForQuotationLine>
  <cac:RequestForQuotationLine>
    <cac:LineItem>
      <cbc:ID>2</cbc:ID>
      <cbc:Quantity unitCode="EA">250000</cbc:Quantity>
      <cac:Price>
        <cbc:PriceAmount currencyID="EUR">1.35</cbc:PriceAmount>
        <cbc:BaseQuantity unitCode="EA">100</cbc:BaseQuantity>
      </cac:Price>
      <cac:Item>
        <cbc:Name>Screw, M3</cbc:Name>
        <cac:BuyersItemIdentification><cbc:ID>SCREW-M3</cbc:ID></cac:BuyersItemIdentification>
      </cac:Item>
    </cac:LineItem>
  </cac:RequestForQuotationLine>
</RequestForQuotation>
