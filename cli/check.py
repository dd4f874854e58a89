from pathlib import Path

from .. import validation
from . import output
from .options import OutputOptions, SamplingOptions, Trials


def check(
    claims: Path,
    /,
    *,
    trials: Trials = 8,
    sampling: SamplingOptions = SamplingOptions(),
    out: OutputOptions = OutputOptions(),
) -> int:
    """Check your own formulas, typed into a claim file.

    For example:

        bayescheck check examples/rayleigh-linex.toml --out report
        bayescheck check paper.toml --witness mcmc --tolerance 1e-5 --trials 0

    Parameters
    ----------
    claims
        A TOML file with the model, the data and the claims; docs/claims.md describes it.
    """
    return output.run(
        lambda progress: validation.check_claims(claims, trials=trials, progress=progress, **vars(sampling)), out
    )
