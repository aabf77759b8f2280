"""One look at a table of outcomes, as the command and the page report it."""

from explorer.data.analysis.comparison import analyse
from explorer.data.analysis.mean_result import MeanAnalysis
from explorer.data.analysis.result import Analysis

__all__ = ["Analysis", "MeanAnalysis", "analyse"]
