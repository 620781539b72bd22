"""Requisitions in UBL and cXML, and buyers' own sheets."""
