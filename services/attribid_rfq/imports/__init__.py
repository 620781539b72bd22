"""Requisitions in UBL and cXML."""
