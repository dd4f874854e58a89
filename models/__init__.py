"""The answer by PyMC: the models and the sampler. Never imports `analytic`."""

from .building import build

__all__ = ["build"]
