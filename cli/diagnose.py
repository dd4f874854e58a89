from .. import validation
from . import output
from .options import OutputOptions


def diagnose(trace: str, /, *, out: OutputOptions = OutputOptions()) -> int:
    """Say whether the chains of any saved ArviZ trace can be believed.

    For example:

        bayescheck diagnose trace.nc --out report

    Parameters
    ----------
    trace
        A netCDF file from PyMC, nutpie, Stan, NumPyro or bayescheck: a DataTree or an older InferenceData.
    """
    return output.run(lambda progress: validation.diagnose(trace, progress=progress), out)
