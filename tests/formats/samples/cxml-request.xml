<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE cXML SYSTEM "Quote.dtd">
<cXML payloadID="77@harbour.example" timestamp="2027-02-01T08:15:00+01:00">
  <Header>
    <From><Credential domain="NetworkID"><Identity>plant-2</Identity></Credential></From>
    <To><Credential domain="NetworkID"><Identity>attribid</Identity></Credential></To>
    <Sender>
      <Credential domain="NetworkID">
        <Identity>erp</Identity>
        <SharedSecret>open sesame</SharedSecret>
      </Credential>
      <UserAgent>Harbour ERP</UserAgent>
    </Sender>
  </Header>
  <Request>
    <QuoteRequest>
      <QuoteRequestHeader requestID="4711" requestDate="2027-02-01T08:15:00+01:00" type="new" openDate="2027-02-02T09:00:00+01:00" closeDate="2027-02-10T17:00:00+01:00" currency="EUR" xml:lang="en">
        <Name xml:lang="en">Workshop supplies</Name>
        <SupplierSelector>
          <SupplierInvitation>
            <OrganizationID>
              <Credential domain="NetworkID"><Identity>AN-99</Identity></Credential>
              <Credential domain="VendorID"><Identity>V-17</Identity></Credential>
            </OrganizationID>
            <Correspondent>
              <Contact>
                <Name xml:lang="de">Müller &amp; Söhne</Name>
                <Email>sales@mueller.example</Email>
              </Contact>
            </Correspondent>
          </SupplierInvitation>
        </SupplierSelector>
      </QuoteRequestHeader>
      <QuoteItemOut lineNumber="10" quantity="250000" requestedDeliveryDate="2027-03-01T00:00:00+01:00">
        <ItemID><SupplierPartID>88</SupplierPartID><BuyerPartID>SCR-4</BuyerPartID></ItemID>
        <ItemDetail>
          <UnitPrice><Money currency="EUR">1.35</Money></UnitPrice>
          <Description xml:lang="en"><ShortName>Screw, Größe 4</ShortName>Zinc plated</Description>
          <UnitOfMeasure>EA</UnitOfMeasure>
          <PriceBasisQuantity quantity="100" conversionFactor="1"><UnitOfMeasure>EA</UnitOfMeasure></PriceBasisQuantity>
          <Classification domain="MaterialGroup">fasteners</Classification>
        </ItemDetail>
      </QuoteItemOut>
      <QuoteItemOut lineNumber="20" quantity="40">
        <ItemDetail>
          <UnitPrice><Money currency="EUR">0.00</Money></UnitPrice>
          <Description xml:lang="en">Gloves</Description>
          <UnitOfMeasure>PK</UnitOfMeasure>
          <Classification domain="MaterialGroup"/>
        </ItemDetail>
      </QuoteItemOut>
    </QuoteRequest>
  </Request>
</cXML>
