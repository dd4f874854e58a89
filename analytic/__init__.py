"""The answer by formula. Never imports PyMC or `models`."""

from .estimation import estimate
from .frequentist import frequentist_risk

__all__ = ["estimate", "frequentist_risk"]
