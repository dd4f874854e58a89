"""Values from quadrature of the papers' models, from the papers' own formulas in high precision, and from SciPy."""

import math

import pytest
from mpmath import mp
from scipy import stats

from bayescheck.analytic import estimate, frequentist_risk
from bayescheck.lifedata import Counts, InputError, Inspections, Lifetimes, example


def near(value, rel=1e-9):
    return pytest.approx(float(value), rel=rel, abs=0)


def sample(failures, exposure):
    """Type I censored records with these totals."""
    return Lifetimes([0, exposure], event=[1, 0], count=[failures, 1])


@pytest.mark.parametrize(
    ("target", "loss", "quantity", "expected"),
    [
        ("rate", "squared", "estimate", 0.9384124376),
        ("rate", "degroot", "estimate", 1.041280769),
        ("rate", "melo", "estimate", 0.7246443483),
        ("rate", "ewmelo:0.6", "estimate", 0.6801768882),
        ("rate", "ewmelo:0.6", "risk", 0.07607894926),
        ("rate", "squared", "risk", 0.09653292178),
        ("reliability", "squared", "estimate", 0.4459749801),
        ("reliability", "degroot", "estimate", 0.4768194325),
        ("reliability", "melo", "estimate", 0.5367871247),
        ("reliability", "ewmelo:0.6", "estimate", 0.5569239593),
        ("reliability", "ewmelo:0.6", "risk", 0.01667565657),
    ],
)
def test_singhs_setting(target, loss, quantity, expected):
    result = estimate("maxwell", sample(5, 7.3), settings={"alpha": 1.7}, losses=loss, at=0.9)
    assert result.value(target, loss, quantity=quantity) == near(expected)


@pytest.mark.parametrize(("exposure", "expected"), [(60, 0.132943591889), (43080, 0.000185701020296)])
def test_maxwell_where_float64_gives_nan(exposure, expected):
    assert estimate("maxwell", sample(5, exposure), settings={"alpha": 1.7}, losses="squared").value("rate") == near(
        expected
    )


@pytest.mark.parametrize(("units", "survivors"), [(100, 50), (500, 440)])
def test_an_attribute_test_is_singhs_alternating_sum(units, survivors):
    with mp.workdps(150):
        alpha, failed = mp.mpf("1.7"), units - survivors

        def total(shift):
            totals = [(units - j) * mp.mpf("0.3") + shift for j in range(failed + 1)]
            terms = [mp.exp(a**2 * alpha / 8) * mp.pcfd(-3, a * mp.sqrt(alpha / 2)) for a in totals]
            return mp.fsum(math.comb(failed, j) * (-1) ** (failed - j) * term for j, term in enumerate(terms))

        expected = total(mp.mpf("0.9")) / total(0)
    result = estimate("maxwell", Inspections(0.3, units, failed), settings={"alpha": 1.7}, losses="squared", at=0.9)
    assert result.value("reliability") == near(expected)


@pytest.mark.parametrize("exposure", [1e-4, 3, 43080, 1e8, 1e12])
@pytest.mark.parametrize("failures", [0, 4, 100_000])
def test_hans_e_bayes_estimates(failures, exposure):
    with mp.workdps(80):
        m = mp.mpf(exposure)
        log = mp.log((m + 1) / m)
        printed = {"falling": 2 * ((m + 1) * log - 1), "uniform": log, "rising": 2 * (1 - m * log)}
    for hyperprior, expected in printed.items():
        result = estimate(
            "gamma-hierarchical", Counts(failures, exposure), settings={"hyperprior": hyperprior}, losses="squared"
        )
        assert result.value("rate", method="e-bayes") == near((failures + 1) * expected)


def test_hans_eb1_where_float64_goes_negative():
    result = estimate("gamma-hierarchical", Counts(0, 1e8), settings={"hyperprior": "falling"}, losses="squared")
    assert result.value("rate", method="e-bayes") == near(9.99999996667e-9)


def test_e_bayes_where_the_estimate_is_steep_in_b():
    """With no failure R(t) is (M + b)/(M + b + t), whose average over b in (0, 1) is elementary."""
    m, t = 1e-9, 1e-2
    result = estimate("gamma-hierarchical", Counts(0, m), settings={"hyperprior": "uniform"}, losses="squared", at=t)
    assert result.value("reliability", method="e-bayes") == near(1 - t * math.log1p(1 / (m + t)))


def test_hans_table_5():
    result = estimate("gamma-hierarchical", example("electronics"), losses="squared")
    assert result.value("rate") == near(1.1606e-4, rel=5e-5)
    assert "left out" in result.cases[0].problem.remarks[0]


@pytest.mark.parametrize(("failures", "exposure"), [(3, 3e12), (100_000, 1e12), (100_000, 0.1)])
def test_risks_keep_their_digits_where_moments_cancel(failures, exposure):
    """With t·rate tiny, R(t) is 1 - t·rate and LINEX is half the squared loss, to far better than 1e-9."""
    t = 1e-13 * exposure / failures
    result = estimate(
        "gamma-hierarchical",
        Counts(failures, exposure),
        settings={"c": 1e-14 * exposure},
        losses=["squared", f"linex:{t}"],
        at=t,
    )
    variance = (failures + 1) / exposure**2
    for method in ("bayes", "e-bayes"):
        assert result.value("reliability", quantity="risk", method=method) == near(t**2 * variance)
        assert result.value("rate", "linex", quantity="risk", method=method) == near(t**2 * variance / 2)
    assert result.value("rate", quantity="upper") == near(stats.gamma(failures + 1, scale=1 / exposure).ppf(0.975))


def test_intervals_are_scipys():
    result = estimate("inverted-gamma", [10, 20, 30], settings={"prior": "inverted-gamma", "a": 2, "b": 10}, at=7)
    lower, upper = stats.invgamma(5, scale=70).interval(0.95)
    assert result.value("mean-life", quantity="lower") == near(lower)
    assert result.value("reliability", quantity="upper") == near(math.exp(-7 / upper))


@pytest.mark.parametrize(("failures", "exists"), [(2, False), (3, True)])
def test_melo_needs_a_gamma_shape_above_two(failures, exists):
    result = estimate("lomax", sample(failures, 5), settings={"scale": 1}, losses="melo")
    assert result.value("shape", "melo") == (near((failures - 2) / math.log(6)) if exists else None)


def test_an_estimate_can_exist_without_its_risk():
    result = estimate("inverted-gamma", [3, 5], losses="squared")
    assert result.value("mean-life") == 8
    assert result.value("mean-life", quantity="risk") is None


def test_an_ambiguous_lookup_lists_the_rows():
    with pytest.raises(InputError, match=r"2 rows match.*reliability\(1\).*reliability\(2\)"):
        estimate("inverted-gamma", [3, 5], at=[1, 2]).value("reliability")


def test_al_obedys_example_mse():
    assert frequentist_risk(n=30, mean_life=0.5, at=0.5, settings={"prior": "inverse-chi2", "v": 4}).mse == near(
        0.00441617767
    )


@pytest.mark.parametrize("loss", ["squared", "log-squared", "weighted-log-squared"])
def test_frequentist_risk_averages_the_familys_own_estimate(loss):
    settings = {"prior": "improper", "a": 2, "b": 3}

    def own(total):
        return estimate("inverted-gamma", sample(4, total), settings=settings, losses=loss, at=2).value(
            "reliability", loss
        )

    expected = stats.gamma(4, scale=1.5).expect(lambda total: (own(total) - math.exp(-2 / 1.5)) ** 2, lb=0, ub=80)
    assert frequentist_risk(n=4, mean_life=1.5, at=2, loss=loss, settings=settings).mse == near(expected, rel=1e-7)


@pytest.mark.parametrize(
    "arguments", [{"n": 0}, {"at": -1}, {"loss": "melo"}, {"n": 1, "loss": "weighted-log-squared"}]
)
def test_frequentist_risk_refuses_what_it_cannot_give(arguments):
    with pytest.raises(InputError):
        frequentist_risk(**{"n": 5, "mean_life": 1, "at": 1, **arguments})
