"""The comparison: witnesses, diagnostics and verdicts. The public names are listed in __init__.pyi."""

import lazy_loader

# Lazily, so that `estimate` and `--help` never import PyMC.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
