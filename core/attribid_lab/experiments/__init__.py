"""The experiments of Parkes and Kalagnanam's section 5, and ours. Loads numpy and scipy.

``attribid_lab.experiments.plots`` saves the results, and loads matplotlib.
"""

from attribid_lab.experiments.plans import FULL, QUICK, Plan
from attribid_lab.experiments.rows import Row, select
from attribid_lab.experiments.studies import Results, run_experiment

__all__ = ["FULL", "QUICK", "Plan", "Results", "Row", "run_experiment", "select"]
