import numpy as np
import pymc as pm
import pytest
from scipy import stats

from bayescheck.analytic import estimate
from bayescheck.lifedata import Counts, Inspections, Lifetimes, example
from bayescheck.models import build
from bayescheck.validation import validate

FAMILIES = ["maxwell", "gamma-hierarchical", "lomax", "inverted-gamma"]
SETTINGS = {"maxwell": {"alpha": 1.7}, "lomax": {"scale": 3, "a": 1.5, "b": 2}}
SETTINGS |= {"gamma-hierarchical": {"c": 2}, "inverted-gamma": {"prior": "inverted-gamma", "a": 1.5, "b": 2}}


def faults(result):
    return [(row.label, row.verdict, row.note) for row in result.rows if row.verdict not in ("agree", "undefined")]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_bundled_row_agrees_with_both_witnesses(family):
    for row in validate(family, seed=3).rows:
        assert (row.verdict, row.quadrature.verdict) == ("agree", "agree"), row
        assert row.resolution < 1e-8, row
        assert abs(row.mcmc.value - row.value) < 5 * row.mcmc.mcse, row
        assert abs(row.mcmc.plain_value - row.value) < 5 * row.mcmc.plain_mcse, row


@pytest.mark.parametrize(
    ("family", "weak"),
    [
        ("maxwell", {"alpha": 1e6}),
        ("gamma-hierarchical", {"c": 1e-6}),
        ("lomax", {"a": 0, "b": 0}),
        ("inverted-gamma", {"prior": "non-informative"}),
    ],
)
def test_each_family_has_a_case_in_which_the_prior_matters(family, weak):
    own, flat = (estimate(family, settings=settings, losses="squared").cases for settings in (None, weak))
    assert max(abs(a.rows[0].value / b.rows[0].value - 1) for a, b in zip(own, flat, strict=True)) > 0.1


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    "records",
    [Lifetimes([1, 2, 1e6], [1, 1, 0]), Lifetimes([4, 7], [0, 0]), Lifetimes([0, 3, 5])],
    ids=["one-runs-on", "no-failure", "time-0"],
)
def test_awkward_data_are_ordinary(family, records):
    losses = ["squared", "melo", "entropy"] if family == "gamma-hierarchical" else ()
    assert not faults(validate(family, records, settings=SETTINGS[family], losses=losses, witness="quadrature"))


@pytest.mark.parametrize(
    ("family", "records", "settings"),
    [
        ("maxwell", Lifetimes([1e7], count=[100_000]), {"alpha": 1e-14}),
        ("maxwell", Lifetimes([1e-6], count=[100_000]), {"alpha": 1e9}),
        ("maxwell", Lifetimes([1e12], [0]), {"alpha": 1.7}),
        ("maxwell", Inspections(0.3, 500, 499), {"alpha": 1.7}),
        ("maxwell", Inspections(1e9, 500, 1), {"alpha": 1e-22}),
        ("gamma-hierarchical", Counts(100_000, 1e12), {"c": 1e8}),
        ("lomax", Lifetimes([3e-9], count=[100_000]), {"scale": 1e-3}),
        ("inverted-gamma", Lifetimes([1e7], count=[100_000]), {}),
    ],
)
def test_extreme_formulas_match_quadrature(family, records, settings):
    losses = ["squared", "degroot", "melo", "entropy", "precautionary"]
    result = validate(family, records, settings=settings, losses=losses, witness="quadrature", tolerance=1e-6)
    assert not faults(result)
    assert [row.quadrature.value for row in result.rows] == pytest.approx(
        [row.value for row in result.rows], rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    ("family", "rescaled"),
    [
        ("maxwell", {"alpha": 1e-14}),
        ("gamma-hierarchical", {"c": 1e7}),
        ("lomax", {"scale": 1e7}),
        ("inverted-gamma", {"b": 1e7}),
    ],
)
def test_a_smaller_unit_keeps_verdicts_and_digits(family, rescaled):
    records, settings = example("fluid-type-2"), SETTINGS[family]
    moved = {**settings, **{name: settings[name] * factor for name, factor in rescaled.items()}}
    losses = ["squared", "melo", "entropy"]
    one = validate(family, records, settings=settings, losses=losses)
    other = validate(family, Lifetimes(records.time * 1e7, records.event), settings=moved, losses=losses)
    for a, b in zip(one.rows, other.rows, strict=True):
        assert a.verdict == b.verdict == "agree"
        assert b.value == pytest.approx(a.value * 1e7 ** round(np.log10(b.value / a.value) / 7), rel=1e-9, abs=0)
        assert abs(b.mcmc.value - b.value) < 5 * b.mcmc.mcse


def test_the_same_seed_gives_the_same_numbers():
    first, again, other = ([r.mcmc for r in validate("lomax", losses="squared", seed=s).rows] for s in (5, 5, 6))
    assert first == again != other


def test_a_user_can_sample_a_model_as_they_like():
    model = build(
        "inverted-gamma", Lifetimes([10, 20, 30], [1, 1, 0]), settings={"prior": "inverted-gamma", "a": 4, "b": 10}
    )
    trace = pm.sample(2000, step=pm.Slice(model=model), chains=1, model=model, random_seed=1, progressbar=False)
    assert stats.kstest(trace["posterior"]["mean_life"].values[0, ::4], stats.invgamma(6, scale=70).cdf).pvalue > 0.001
