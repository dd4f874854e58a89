"""From a claim and the witnesses' evidence to a verdict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from .witnesses.evidence import Evidence

type Verdict = Literal["agree", "disagree", "inconclusive", "undefined"]


@dataclass(frozen=True)
class Claim:
    """A claimed number, give or take its printed `rounding`; or None, for "this expectation does not exist"."""

    value: float | None
    rounding: float = 0


@dataclass(frozen=True)
class Finding:
    """A verdict, with the bound reached on the relative error if the claim stood, and the reason if it did not."""

    verdict: Verdict
    resolution: float | None = None
    note: str | None = None


def overall(verdicts: Iterable[str]) -> Verdict:
    """One disagreement decides; an expectation rightly called undefined is no fault."""
    found = set(verdicts)
    for verdict in ("disagree", "inconclusive", "agree"):
        if verdict in found:
            return verdict
    return "undefined" if found else "inconclusive"


def side(claim: Claim, evidence: Evidence) -> int:
    """-1 or 1 if the claim lies below or above a sound witness's interval, and otherwise 0."""
    if not evidence.sound:
        return 0
    gap = math.inf if claim.value is None else claim.value - evidence.value
    return 0 if abs(gap) <= evidence.reach + claim.rounding else int(math.copysign(1, gap))


def overlap(one: Evidence, other: Evidence) -> bool:
    return not (one.sound and other.sound) or abs(one.value - other.value) <= one.reach + other.reach


def heard(claim: Claim, evidence: Evidence, tolerance: float) -> Finding:
    """What one witness makes of a claim."""
    if evidence.infinite:
        if claim.value is None:
            return Finding("undefined", note="the expectation does not exist")
        return Finding("disagree", note="a number is claimed, but the expectation is infinite")
    if not evidence.sound:
        return Finding("inconclusive", note=evidence.fault)
    if claim.value is None:
        return Finding("disagree", note=f"claimed undefined, but it is {evidence.value:.6g}")
    gap = claim.value - evidence.value
    if side(claim, evidence):
        error = abs(gap) / evidence.scale
        size = f"{100 * error:.3g}%" if 1e-4 <= error < 9.99 else f"a relative {error:.3g}"
        return Finding("disagree", note=f"too {'high' if gap > 0 else 'low'} by {size}")
    resolution = (abs(gap) + evidence.reach + claim.rounding) / evidence.scale
    if resolution <= tolerance:
        return Finding("agree", resolution)
    if claim.rounding > evidence.reach:
        note = f"the claim has too few digits for a tolerance of {tolerance:g} (write an exact one as a fraction)"
        return Finding("inconclusive", resolution, note)
    return Finding("inconclusive", resolution, f"the error is bounded by {resolution:.2g}, short of {tolerance:g}")


def combined(findings: dict[str, Finding], *, consistent: bool) -> Finding:
    """The verdict of all the witnesses heard, by name."""
    verdicts = {finding.verdict for finding in findings.values()}
    if not consistent or ("undefined" in verdicts and "disagree" in verdicts):
        note = "the two witnesses contradict each other; try another --seed, and look at the chains"
        return Finding("inconclusive", note=note)
    for decisive in ("disagree", "undefined"):
        if decisive in verdicts:  # quadrature comes last, and has the sharper note
            return [finding for finding in findings.values() if finding.verdict == decisive][-1]
    resolution = min((f.resolution for f in findings.values() if f.resolution is not None), default=None)
    if "agree" in verdicts:
        return Finding("agree", resolution)
    reasons = "; ".join(f"{name}: {finding.note}" for name, finding in findings.items())
    advice = "a larger --tolerance" if resolution else "other settings" + ", or --witness both" * (len(findings) == 1)
    return Finding("inconclusive", resolution, f"{reasons}. Try {advice}")
