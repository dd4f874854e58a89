"""The answer by formula. Never imports PyMC or `models`."""

from .estimation import estimate

__all__ = ["estimate"]
