"""Recognising the label of a total, a subtotal or a tax, in English, German, French and Spanish."""

import re
import unicodedata
from typing import Literal

_TOTAL = (
    r"(?:(?:grand|sub|sous|page|net|gross|bid|base bid|tender|estimated|order|section) ?)?"
    r"(?:totals?|totaux|totales)|sum|suma|somme"
    r"|(?:zwischen|gesamt|end|netto|brutto|titel|angebots|auftrags|seiten)?summe"
    r"|(?:gesamt|end|netto|brutto)betrag|gesamt|insgesamt|(?:gesamt)?ergebnis|ubertrag"
    r"|(?:carried|brought) (?:forward|to)|to collection|a reporter|suma y sigue"
    r"|(?:montant|importe) total|montant (?:ht|ttc)|base imponible|net a payer"
)
_TAX = r"(?:(?:plus|add|zzgl) )?(?:vat|gst|hst|(?:sales )?tax|mwst|ust|mehrwertsteuer|umsatzsteuer"
_TAX += r"|tva|iva|igic)"
#: Words that may follow a label without making it the name of an item.
_FILLER = (
    r"incl|including|inkl|excl|excluding|exkl|ex|inc|with|without|before|after|ohne|mit|con|sin"
    r"|hors|net|netto|neto|gross|brutto|bruto|ht|ttc|general|amount|price|cost|value|bid|tender"
    r"|base|of|at|summary|collection|incluido|taxes?|eur|usd|gbp|chf"
)
_CERTAIN = re.compile(rf"(?:{_TOTAL}|{_TAX})(?: (?:{_FILLER}|{_TAX}))*")
_POSSIBLE = re.compile(rf"(?:{_TOTAL}|{_TAX})\b.*|.*\b(?:(?:sub ?)?total|summe|ergebnis|gesamt)")


def plain_words(text: str) -> str:
    """The text in lower case, with neither accents nor punctuation."""
    letters = unicodedata.normalize("NFKD", text[:200].replace("°", " ").replace("º", " "))
    bare = "".join(each for each in letters if not unicodedata.combining(each)).casefold()
    return " ".join(re.findall(r"[^\W_]+", bare))


def total_label(text: str) -> Literal["certain", "possible"] | None:
    """``Total incl. VAT`` is certainly a total. ``Total part A`` and ``Total station`` may be."""
    words = plain_words(re.sub(r"[0-9][0-9.,]{0,8}\s?%|(?<=\b\w)\.(?=\w\b)", "", text[:200]))
    if _CERTAIN.fullmatch(words):
        return "certain"
    return "possible" if _POSSIBLE.fullmatch(words) else None
