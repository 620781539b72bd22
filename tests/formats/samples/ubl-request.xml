<?xml version="1.0" encoding="UTF-8"?>
<RequestForQuotation xmlns="urn:oasis:names:specification:ubl:schema:xsd:RequestForQuotation-2"
    xmlns:cac="urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2"
    xmlns:cbc="urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2">
  <cbc:UBLVersionID>2.1</cbc:UBLVersionID>
  <cbc:ID>PR-2027/14</cbc:ID>
  <cbc:IssueDate>2027-02-01</cbc:IssueDate>
  <cbc:IssueTime>08:15:00+01:00</cbc:IssueTime>
  <cbc:SubmissionDueDate>2027-02-10</cbc:SubmissionDueDate>
  <cbc:Note>Workshop supplies</cbc:Note>
  <cbc:PricingCurrencyCode>EUR</cbc:PricingCurrencyCode>
  <cac:SellerSupplierParty>
    <cbc:CustomerAssignedAccountID>V-17</cbc:CustomerAssignedAccountID>
    <cac:Party>
      <cac:PartyName><cbc:Name>Müller &amp; Söhne</cbc:Name></cac:PartyName>
      <cac:Contact><cbc:ElectronicMail>sales@mueller.example</cbc:ElectronicMail></cac:Contact>
    </cac:Party>
  </cac:SellerSupplierParty>
  <cac:BuyerCustomerParty>
    <cac:Party>
      <cac:PartyIdentification><cbc:ID>plant-2</cbc:ID></cac:PartyIdentification>
      <cac:PartyName><cbc:Name>Harbour Works</cbc:Name></cac:PartyName>
    </cac:Party>
  </cac:BuyerCustomerParty>
  <cac:Delivery><cbc:LatestDeliveryDate>2027-04-01</cbc:LatestDeliveryDate></cac:Delivery>
  <cac:RequestForQuotationLine>
    <cac:LineItem>
      <cbc:ID>10</cbc:ID>
      <cbc:Quantity unitCode="EA">250000</cbc:Quantity>
      <cac:Delivery>
        <cac:RequestedDeliveryPeriod><cbc:EndDate>2027-03-01</cbc:EndDate></cac:RequestedDeliveryPeriod>
      </cac:Delivery>
      <cac:Price>
        <cbc:PriceAmount currencyID="EUR">1.35</cbc:PriceAmount>
        <cbc:BaseQuantity unitCode="EA">100</cbc:BaseQuantity>
      </cac:Price>
      <cac:Item>
        <cbc:Description>Zinc plated</cbc:Description>
        <cbc:Name>Screw, Größe 4</cbc:Name>
        <cac:BuyersItemIdentification><cbc:ID>SCR-4</cbc:ID></cac:BuyersItemIdentification>
        <cac:CommodityClassification>
          <cbc:ItemClassificationCode listID="UNSPSC">31161502</cbc:ItemClassificationCode>
        </cac:CommodityClassification>
      </cac:Item>
    </cac:LineItem>
  </cac:RequestForQuotationLine>
  <cac:RequestForQuotationLine>
    <cac:LineItem>
      <cbc:ID>20</cbc:ID>
      <cbc:Quantity unitCode="PK">40</cbc:Quantity>
      <cac:Item>
        <cbc:PackSizeNumeric>12</cbc:PackSizeNumeric>
        <cbc:Name>Gloves</cbc:Name>
        <cac:AdditionalItemProperty>
          <cbc:Name>Material</cbc:Name>
          <cbc:Value>nitrile</cbc:Value>
        </cac:AdditionalItemProperty>
      </cac:Item>
    </cac:LineItem>
  </cac:RequestForQuotationLine>
</RequestForQuotation>
