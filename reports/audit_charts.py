"""The figures of the audit's tables and theorems."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from .figures import BLUE, GREY, ORANGE, Picture, axes, picture, styled

# Pale for L1 and dark for L2, a hue for each prior.
_RIVALS = ["#a6cee3", "#fdbf6f", "#b2df8a", "#cab2d6", "#1f78b4", "#e06c00", "#33a02c", "#6a3d9a"]


def charts(data: Mapping[str, Any]) -> list[Picture]:
    drawers = {"theorem 4": _theorem, "simulation": _simulation, "winners": _winners}
    with styled():
        return [found for name, values in data.items() for found in drawers[name](**values)]


def _theorem(exposures: Any, failures: Any, gaps: Any) -> list[Picture]:
    figure, plot = axes()
    for count, gap in list(zip(failures, gaps, strict=True))[::2]:
        plot.loglog(exposures, gap, label=f"r = {count:,}")
    plot.loglog(exposures, 1 / exposures, "--", color=GREY, label="the bound, 1/M")
    plot.set(xlabel="exposure M", ylabel="largest |E-Bayes / hierarchical − 1|")
    plot.legend()
    return [picture(figure, "Theorem 4", "The two estimates close in on each other, always under the dashed bound.")]


def _simulation(printed: Any, repeated: Any) -> list[Picture]:
    figure, plot = axes()
    for scores, name, colour in ((printed, "printed", BLUE), (repeated, "our repeat", ORANGE)):
        plot.hist(
            np.clip(scores, -6, 6), np.linspace(-6, 6, 37), histtype="step", label=name, color=colour, linewidth=1.5
        )
    plot.set(xlabel="distance from the exact value, in standard errors", ylabel="numbers")
    plot.legend()
    caption = "Sound numbers stay within about ±4. They share samples, so they cluster."
    return [picture(figure, "The simulation", caption)]


def _winners(means: Any, times: Any, rivals: Any, maps: Mapping[int, Any]) -> list[Picture]:
    found = []
    for size, winner in maps.items():
        figure, plot = axes()
        plot.pcolormesh(times, means, winner, cmap=ListedColormap(_RIVALS), vmin=-0.5, vmax=len(_RIVALS) - 0.5)
        plot.set(xlabel="mission time t", ylabel="true mean life θ")
        keys = [Patch(color=_RIVALS[index], label=", ".join(rivals[index])) for index in np.unique(winner)]
        figure.legend(handles=keys, loc="outside right center", fontsize=8)
        found.append(picture(figure, f"Who wins at n = {size}", "The loss and prior with the smallest exact MSE."))
    return found
