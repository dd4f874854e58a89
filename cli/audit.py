from dataclasses import replace
from pathlib import Path

from .. import validation
from . import output
from .options import OutputOptions, SamplingOptions, Trials


def audit(
    paper: str | None = None,
    /,
    *,
    trials: Trials = 8,
    sampling: SamplingOptions = SamplingOptions(),
    out: OutputOptions = OutputOptions(),
) -> int:
    """Check what three papers print: their formulas and their tables.

    It exits 0 whatever it finds. Without --out or --json, the report goes to audit-report.

    For example:

        bayescheck audit
        bayescheck audit singh --witness mcmc --out singh-report

    Parameters
    ----------
    paper
        singh, han or al-obedy. Default: all three.
    """
    if out.out is None and not out.json:
        out = replace(out, out=Path("audit-report"))
    output.run(lambda progress: validation.audit(paper, trials=trials, progress=progress, **vars(sampling)), out)
    return 0
