"""How the hazard changes with age, and the default priors of each law's parameters.

All is in logs, as a Weibull's cumulative hazard overflows with ease: `logs` maps a parameter's name to its log. `xp` is
NumPy or PyTensor. One parameter of each law, its `level`, only multiplies the cumulative hazard H:

    log H(t) = slope · log(level) + log_form(t)
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from .priors import Prior

type Logs = Mapping[str, Any]

SPREAD = "population_shape"  # of the gamma population: groups differ by 1/√shape of their mean
SPREAD_PRIOR = Prior("LogNormal", (1, 1.5))


class Law(ABC):
    name: ClassVar[str]
    level: ClassVar[str]
    constant_hazard: ClassVar[bool] = False

    @abstractmethod
    def default_priors(self, time_scale: float) -> dict[str, Prior]: ...

    @abstractmethod
    def log_form(self, xp: Any, log_time: Any, logs: Logs) -> Any: ...

    @abstractmethod
    def log_hazard(self, xp: Any, log_time: Any, logs: Logs) -> Any: ...

    @abstractmethod
    def log_time_of_form(self, xp: Any, log_form: Any, logs: Logs) -> Any:
        """The inverse of `log_form`."""

    def slope(self, xp: Any, logs: Logs) -> Any:
        return 1.0

    def log_cumulative(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return self.slope(xp, logs) * logs[self.level] + self.log_form(xp, log_time, logs)

    def log_time_of(self, xp: Any, log_cumulative: Any, logs: Logs) -> Any:
        """The inverse of `log_cumulative`."""
        return self.log_time_of_form(xp, log_cumulative - self.slope(xp, logs) * logs[self.level], logs)


class Exponential(Law):
    """H(t) = rate · t."""

    name, level, constant_hazard = "exponential", "rate", True

    def default_priors(self, time_scale: float) -> dict[str, Prior]:
        return {"rate": Prior("LogNormal", (-math.log(time_scale), 3))}

    def log_form(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return log_time

    def log_hazard(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return logs["rate"]

    def log_time_of_form(self, xp: Any, log_form: Any, logs: Logs) -> Any:
        return log_form


class Weibull(Law):
    """H(t) = (t / scale)^shape."""

    name, level = "weibull", "scale"

    def default_priors(self, time_scale: float) -> dict[str, Prior]:
        return {"shape": Prior("LogNormal", (0, 1)), "scale": Prior("LogNormal", (math.log(time_scale), 4))}

    def slope(self, xp: Any, logs: Logs) -> Any:
        return -xp.exp(logs["shape"])

    def log_form(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return xp.exp(logs["shape"]) * log_time

    def log_hazard(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return logs["shape"] - log_time + xp.exp(logs["shape"]) * (log_time - logs["scale"])

    def log_time_of_form(self, xp: Any, log_form: Any, logs: Logs) -> Any:
        return log_form / xp.exp(logs["shape"])


class Lomax(Law):
    """H(t) = shape · log(1 + t / scale)."""

    name, level = "lomax", "shape"

    def default_priors(self, time_scale: float) -> dict[str, Prior]:
        return {"shape": Prior("LogNormal", (1, 1.5)), "scale": Prior("LogNormal", (math.log(time_scale) + 1, 4))}

    def log_form(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return xp.log(xp.log1p(xp.exp(log_time - logs["scale"])))

    def log_hazard(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return logs["shape"] - logs["scale"] - xp.log1p(xp.exp(log_time - logs["scale"]))

    def log_time_of_form(self, xp: Any, log_form: Any, logs: Logs) -> Any:
        power = xp.exp(log_form)
        return logs["scale"] + power + xp.log(-xp.expm1(-power))


class Poisson(Law):
    """Counts. H(t) = t · population_shape / population_rate, so a group's rate is Gamma of those two."""

    name, level, constant_hazard = "poisson", "population_rate", True

    def default_priors(self, time_scale: float) -> dict[str, Prior]:
        return {SPREAD: SPREAD_PRIOR, "population_rate": Prior("LogNormal", (math.log(time_scale) + 1, 3))}

    def slope(self, xp: Any, logs: Logs) -> Any:
        return -1.0

    def log_form(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return log_time + logs[SPREAD]

    def log_hazard(self, xp: Any, log_time: Any, logs: Logs) -> Any:
        return logs[SPREAD] - logs["population_rate"]

    def log_time_of_form(self, xp: Any, log_form: Any, logs: Logs) -> Any:
        return log_form - logs[SPREAD]


LAWS: dict[str, Law] = {law.name: law for law in (Exponential(), Weibull(), Lomax(), Poisson())}
