"""Code that UBL and cXML share: parsing XML, checking its values, and writing it."""
