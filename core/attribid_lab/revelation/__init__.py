"""How much an auction shows of each party's weights (section 5.1 of the paper). Loads scipy."""

from attribid_lab.revelation.evidence import BUYER, Evidence, Observer, Party
from attribid_lab.revelation.preferences import Preference
from attribid_lab.revelation.volumes import Estimate, Polytope, Sample, Space

__all__ = [
    "BUYER",
    "Estimate",
    "Evidence",
    "Observer",
    "Party",
    "Polytope",
    "Preference",
    "Sample",
    "Space",
]
