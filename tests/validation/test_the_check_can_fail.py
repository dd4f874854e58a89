"""Each test plants one mistake in `analytic`, and MCMC alone must find it."""

import pytest

from bayescheck.analytic import families, posteriors, rules
from bayescheck.lifedata import Lifetimes
from bayescheck.validation import validate

FIVE = Lifetimes([0.3, 0.8, 1.4, 2.1, 2.7])


def verdicts(family, *data, **options):
    result = validate(family, *data, witness="mcmc", **options)
    assert all(row.quadrature is None for row in result.rows)
    return [{row.label: row.verdict for row in case.rows} for case in result.cases]


def test_singhs_printed_melo_factor(monkeypatch):
    def printed(moment):
        right = rules.weighted_squared(moment, power=-2)
        return right._replace(estimate=right.estimate * 7 / 6)

    monkeypatch.setitem(rules.RULES, "melo", printed)
    [found] = verdicts("maxwell", FIVE, settings={"alpha": 1.7}, losses="melo")
    assert found["rate melo estimate"] == "disagree"
    assert found["rate melo risk"] == "agree"  # judged at the witness's own minimiser


def test_a_rate_passed_as_a_scale(monkeypatch):
    monkeypatch.setitem(families.SOLUTIONS, "lomax", lambda r, s: families.lomax(r, {**s, "b": s["b"] and 1 / s["b"]}))
    jeffreys, informative = verdicts("lomax", losses="squared")
    assert set(jeffreys.values()) == {"agree"}
    assert set(informative.values()) == {"disagree"}


def test_censored_units_counted_as_failures(monkeypatch):
    monkeypatch.setitem(
        families.SOLUTIONS, "inverted-gamma", lambda r, s: families.inverted_gamma(Lifetimes(r.time), s)
    )
    found = [case["mean-life squared estimate"] for case in verdicts("inverted-gamma", losses="squared")]
    assert found == ["agree", "disagree", "agree", "agree"]  # the second case is the censored one


def test_a_wrong_hyperprior(monkeypatch):
    monkeypatch.setitem(posteriors.HYPERPRIORS, "falling", posteriors.HYPERPRIORS["uniform"])
    [found] = verdicts("gamma-hierarchical", FIVE, settings={"hyperprior": "falling", "c": 5}, losses="squared")
    assert found["rate squared estimate"] == found["e-bayes rate squared estimate"] == "disagree"


def test_a_wrong_rule_on_a_right_posterior(monkeypatch):
    monkeypatch.setitem(rules.RULES, "degroot", rules.precautionary)
    [found] = verdicts("maxwell", FIVE, settings={"alpha": 1.7}, losses=["squared", "degroot"])
    assert found["rate degroot estimate"] == "disagree"
    assert found["rate squared estimate"] == "agree"


@pytest.mark.parametrize("witness", ["mcmc", "quadrature"])
def test_a_ninety_per_cent_interval(monkeypatch, witness):
    right = posteriors.Gamma.quantile
    monkeypatch.setattr(posteriors.Gamma, "quantile", lambda self, p: right(self, {0.025: 0.05}.get(p, p)))
    rows = validate("lomax", FIVE, settings={"scale": 1}, losses="squared", witness=witness).rows
    assert {row.label for row in rows if row.target == "shape" and row.verdict == "disagree"} == {"shape lower"}
