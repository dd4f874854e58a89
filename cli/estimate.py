from . import output
from .options import FileOptions, OutputOptions, ProblemOptions


def estimate(
    family: str,
    file: str | None = None,
    /,
    *,
    problem: ProblemOptions = ProblemOptions(),
    columns: FileOptions = FileOptions(),
    out: OutputOptions = OutputOptions(),
) -> int:
    """Estimates, risks and 95% intervals by formula alone, at once.

    For example:

        bayescheck estimate inverted-gamma times.csv --at 100
        bayescheck estimate lomax times.csv --set scale=40 --set a=2 --set b=1 --loss linex:0.5

    Parameters
    ----------
    family
        maxwell, gamma-hierarchical, lomax or inverted-gamma.
    file
        Your data. Default: the family's bundled published examples.
    """
    from .. import analytic  # SciPy is slow to import, and --help has no use for it

    records, settings = columns.read_if_given(file), problem.settings
    return output.run(
        lambda _: analytic.estimate(family, records, settings=settings, losses=problem.loss, at=problem.at),
        out,
        records,
    )
