"""`fit`: MCMC where there is no closed form, with the checks that say whether to believe it."""

from .run import fit

__all__ = ["fit"]
