"""What theory says about a scenario: its outcomes and equilibrium prices. Loads scipy."""

from attribid_lab.analysis.lots import analyse
from attribid_lab.analysis.models import Analysis, LotAnalysis

__all__ = ["Analysis", "LotAnalysis", "analyse"]
