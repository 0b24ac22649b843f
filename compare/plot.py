"""Figures. Each function draws on the matplotlib axes that it is given, or on new ones, and returns them."""

from collections.abc import Mapping
from typing import Any

import compare._report.backend  # noqa: F401

# isort: split
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import analytic
import simulate
from analytic import Prior, Test
from analytic.model.by_look import Threshold
from analytic.model.thresholds import check_threshold, threshold_text
from compare._api.analysis import Analysis
from compare._api.results import Results
from compare._records.thresholds import on_bf01
from compare._records.values import read_value
from compare._report.designs import draw_cumulative, draw_density, draw_paths
from compare._report.diagnostics import draw_discrepancies
from compare._report.single_curves import draw_observed
from compare._report.style import axes_or_new, chance_axis
from compare._study.illustrations.paths import stopped_paths

__all__ = ["bayes_factor_density", "discrepancies", "observed_trajectory", "power_curve", "stopping", "trajectories"]


def power_curve(
    test: Test,
    design: Prior | str | float,
    *,
    n: ArrayLike,
    k: float | None = None,
    bf10: float | None = None,
    bf01: float | None = None,
    favours: str | None = None,
    ax: Axes | None = None,
    **line: Any,
) -> Axes:
    """Power against the sample size.

    Parameters
    ----------
    test : Test
    design : Prior, str or float
        What the true effect is assumed to be.
    n : array_like
        The sample sizes.
    k : float, optional
        The threshold on BF01: below 1 for evidence for H1, and above 1 for evidence for H0.
    bf10, bf01 : float, optional
        In place of `k`: the Bayes factor to reach, for H1 or for H0.
    favours : "H1" or "H0", optional
        The kind of evidence; needed only for k = 1.
    ax : Axes, optional
        By default, those of a new figure.
    **line
        Passed to `Axes.plot`, to style the line.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from analytic import Point, ZTest
    >>> power_curve(ZTest(Point(1), unit_sd=1), Point(1), n=range(1, 30), k=1/10, ax=Figure().subplots()).get_xlabel()
    'n (effective observations)'
    """
    if (k := _on_bf01(k=k, bf10=bf10, bf01=bf01, favours=favours).get("k")) is None:
        raise ValueError("a threshold is needed: bf10 for evidence for H1, bf01 for evidence for H0, or k on BF01")
    ax, (k, favours) = axes_or_new(ax), check_threshold(k, favours)
    line.setdefault("label", f"BF01 {'≤' if favours == 'H1' else '≥'} {threshold_text(k)}: evidence for {favours}")
    ax.plot(np.asarray(n), analytic.power(test, read_value("design", design), n=n, k=k, favours=favours), **line)
    ax.set_xlabel(f"n ({test.n_counts})")
    chance_axis(ax, "Probability")
    ax.legend()
    return ax


def stopping(result: analytic.Sequential | simulate.Sequential, *, ax: Axes | None = None) -> Axes:
    """The chances of having stopped by each look: lines if exact, and points with 95% bars if simulated.

    Parameters
    ----------
    result : analytic.Sequential or simulate.Sequential
    ax : Axes, optional
        By default, those of a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from analytic import Point, ZTest
    >>> design = analytic.sequential(ZTest(Point(1), unit_sd=1), Point(1), looks=[5, 10], k1=1/10, k0=10)
    >>> stopping(design, ax=Figure().subplots()).get_ylabel()
    'Has stopped'
    """
    ax, frame = axes_or_new(ax), result.to_frame()
    for side, k in (("H1", result.k1), ("H0", result.k0)):
        if k is not None:
            column = f"cumulative_{side.lower()}"
            errors = frame[f"{column}_mcse"].to_numpy() if f"{column}_mcse" in frame else None
            draw_cumulative(ax, np.array(result.looks), frame[column].to_numpy(), errors, side)
    ax.set(xlabel=f"n ({result.test.n_counts})")
    return ax


def trajectories(
    paths: simulate.Trajectories,
    *,
    k1: Threshold | None = None,
    k0: Threshold | None = None,
    bf10: Threshold | None = None,
    bf01: Threshold | None = None,
    shown: int = 60,
    ax: Axes | None = None,
) -> Axes:
    """Some paths until they stop, and the share of all the paths that stopped for each side.

    Parameters
    ----------
    paths : simulate.Trajectories
    k1, k0 : float or ByLook, optional
        A study stops for H1 at BF01 ≤ k1, and for H0 at BF01 ≥ k0. At least one is needed.
    bf10, bf01 : float or ByLook, optional
        In their place: the Bayes factors to reach.
    shown : int
        How many paths are drawn.
    ax : Axes, optional
        By default, those of a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from analytic import Point, ZTest
    >>> paths = simulate.trajectories(ZTest(Point(1), unit_sd=1), Point(1), looks=[5, 10], replicates=100, rng=1)
    >>> trajectories(paths, k1=1/10, k0=10, ax=Figure().subplots()).get_ylabel()
    'BF10 (above 1 favours H1)'
    """
    ax = axes_or_new(ax)
    draw_paths(ax, stopped_paths(paths, *_both_thresholds(k1, k0, bf10, bf01), shown))
    return ax


def bayes_factor_density(
    studies: Mapping[str, simulate.Studies],
    *,
    k1: float | None = None,
    k0: float | None = None,
    bf10: float | None = None,
    bf01: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The distribution of the Bayes factor in labelled sets of studies, such as under H1 and under H0.

    Parameters
    ----------
    studies : mapping of str to simulate.Studies
        By their labels in the legend.
    k1, k0 : float, optional
        Thresholds on BF01 to mark.
    bf10, bf01 : float, optional
        In their place: the Bayes factors to reach.
    ax : Axes, optional
        By default, those of a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from analytic import Point, ZTest
    >>> studies = simulate.studies(ZTest(Point(1), unit_sd=1), Point(1), n=10, replicates=1000, rng=1)
    >>> bayes_factor_density({"H1": studies}, k1=1/10, ax=Figure().subplots()).get_ylabel()
    'Density of log BF10'
    """
    ax = axes_or_new(ax)
    draw_density(ax, {label: found.log_bf01 for label, found in studies.items()}, *_both_thresholds(k1, k0, bf10, bf01))
    return ax


def observed_trajectory(analysis: Analysis, *, ax: Axes | None = None) -> Axes:
    """A real study's Bayes factor at each look, between its thresholds.

    Parameters
    ----------
    analysis : Analysis
        From `compare.analyze`. Without looks it is one point.
    ax : Axes, optional
        By default, those of a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from analytic import Point, ZTest
    >>> analysis = compare.analyze(ZTest(Point(1), unit_sd=1), statistic=0.8, n=10, k=1/10)
    >>> observed_trajectory(analysis, ax=Figure().subplots()).get_ylabel()
    'BF10 (above 1 favours H1)'
    """
    ax = axes_or_new(ax)
    draw_observed(ax, analysis.record)
    return ax


def discrepancies(results: Results, *, ax: Axes | None = None) -> Axes:
    """Independent rows' discrepancies in Monte Carlo standard errors, against the standard normal.

    Parameters
    ----------
    results : Results
    ax : Axes, optional
        By default, those of a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from analytic import Point, ZTest
    >>> results = compare.run(compare.Scenario(ZTest(Point(1), unit_sd=1), Point(1), n=8, k=1/10))
    >>> discrepancies(results, ax=Figure().subplots()).get_xlabel()
    'Simulated minus formula, in MCSEs'
    """
    ax = axes_or_new(ax)
    draw_discrepancies(ax, results.record)
    return ax


def _on_bf01(**given: object) -> dict[str, Any]:
    return on_bf01({name: value for name, value in given.items() if value is not None})


def _both_thresholds(k1: object, k0: object, bf10: object, bf01: object) -> tuple[Any, Any]:
    keys = _on_bf01(k1=k1, k0=k0, bf10=bf10, bf01=bf01, looks=())
    return keys.get("k1"), keys.get("k0")
