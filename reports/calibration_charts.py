"""The figures of a calibration."""

from collections.abc import Sequence
from typing import Any

import arviz_plots as azp
import numpy as np
from arviz_base import from_dict

from ..validation.calibration.ranks import Ranks
from ..validation.calibration.summary import Band, Power
from .figures import BLUE, GREY, SIZE, Picture, axes, picture, styled


def power_pictures(power: Power) -> list[Picture]:
    with styled():
        by_size, _ = _caught(power.by_size, "relative size of the planted error")
        by_ratio, plot = _caught(power.by_size_over_resolution, "planted error / stated resolution")
        plot.axvline(2, color=GREY, linestyle="--", linewidth=1)
        plot.set_xlim(0.03, 300)
        return [
            picture(by_size, "Power", "The share of wrong formulas that disagreed, heavy-tailed checks included."),
            picture(by_ratio, "Power and resolution", "To the right of the dashed line, nearly all should be caught."),
        ]


def _caught(bands: Sequence[Band], name: str) -> tuple[Any, Any]:
    figure, plot = axes()
    shares = [100 * band.caught.count / band.caught.of if band.caught.of else np.nan for band in bands]
    plot.stairs(shares, [bands[0].low, *(band.high for band in bands)], baseline=None, color=BLUE, linewidth=2)
    plot.set(xscale="log", xlabel=name, ylabel="caught, %", ylim=(-3, 103))
    return figure, plot


def rank_picture(ranks: Ranks) -> Picture:
    tree = from_dict({"prior_sbc": {name: values[None] for name, values in ranks.positions.items()}})
    size = (SIZE[0], 0.5 + 1.6 * -(-len(ranks.positions) // 2))
    with styled():
        plot = azp.plot_ecdf_pit(
            tree,
            envelope_prob=0.99,
            visuals={"xlabel": False, "ylabel": False},
            backend="matplotlib",
            col_wrap=2,
            figure_kwargs={"figsize": size},
        )
        return picture(plot.viz["figure"].item(), ranks.model, f"Verdict: {ranks.verdict}.")
