from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from bayescheck.lifedata import Counts, Inspections, read

SHARED = Path(__file__).parents[3] / "shared" / "data"


@pytest.fixture(scope="session")
def shared():
    def path(name):
        if not (SHARED / name).exists():
            pytest.skip("the shared data are absent")
        return SHARED / name

    return path


@pytest.fixture(scope="session")
def shared_records(shared):
    return lambda name: read(shared(f"{name}.csv"))


class Reference:
    """The likelihood from SciPy's distributions, record by record, with each multiplier integrated numerically.

    Parameters are arrays that broadcast against each other. The multiplier takes a new last axis.
    """

    def __init__(self, records, dist):
        self.records, self.dist = records, dist

    def law(self, parameters):
        p = {name: np.asarray(value)[..., None] for name, value in parameters.items()}
        return {
            "poisson": lambda: stats.expon(scale=p["population_rate"] / p["population_shape"]),
            "exponential": lambda: stats.expon(scale=1 / p["rate"]),
            "weibull": lambda: stats.weibull_min(p["shape"], scale=p["scale"]),
            "lomax": lambda: stats.lomax(p["shape"], scale=p["scale"]),
        }[self.dist]()

    def given(self, parameters, m, group=None):
        """The log likelihood of a group's records (or of all), given its multiplier."""
        records, law, total = self.records, self.law(parameters), 0
        rows = range(len(records.time)) if group is None else np.flatnonzero(records.group == group)
        for i in rows:
            if isinstance(records, Counts):
                total = total + stats.poisson.logpmf(records.failures[i], m * records.exposure[i] / law.mean())
                continue
            log_survival = law.logsf(records.time[i])
            if isinstance(records, Inspections):
                total = total + special.xlogy(records.failures[i], -np.expm1(m * log_survival))
                total = total + (records.units[i] - records.failures[i]) * m * log_survival
            else:
                log_hazard = np.log(m) + law.logpdf(records.time[i]) - log_survival if records.event[i] else 0
                total = total + records.count[i] * (log_hazard + m * log_survival)
        return total

    def nodes(self, parameters, group, size=241):
        """Multipliers, and the logs of weights that sum to the group's likelihood: tanh-sinh in the gamma's CDF."""
        a, s = np.asarray(parameters["population_shape"])[..., None], np.linspace(-3, 3, size)
        below, above = special.expit(np.pi * np.sinh(s)), special.expit(-np.pi * np.sinh(s))
        m = np.maximum(np.where(s < 0, special.gammaincinv(a, below), special.gammainccinv(a, above)) / a, 1e-300)
        return m, np.log(np.pi * np.cosh(s) * below * above * (s[1] - s[0])) + self.given(parameters, m, group)

    def of_group(self, parameters, group, size=241):
        return special.logsumexp(self.nodes(parameters, group, size)[1], axis=-1)

    def log_likelihood(self, parameters, size=241):
        if self.records.group is None:
            return self.given(parameters, 1.0)[..., 0]
        return sum(self.of_group(parameters, group, size) for group in dict.fromkeys(self.records.group))


@pytest.fixture(scope="session")
def reference():
    return Reference
