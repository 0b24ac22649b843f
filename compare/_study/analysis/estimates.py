"""A statistic as a paper reports it: with a size, a standard error or an interval, and perhaps as a ratio."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scipy.special import ndtri

from analytic._support.checks import choice, probability, shown
from analytic.model import Test
from compare._families import presentation
from compare._families.intervals import wald_interval
from compare._records.values import plain_number
from compare._study.analysis.record import Ratio
from compare._study.analysis.statistics import Statistic

STATISTIC_KEYS = ("statistic", "n", "n2", "se", "ci", "confidence", "scale")
#: How far an estimate may be from its interval's middle, as a share of the width.
_OFF_CENTRE = 0.04
_SAY_SCALE = "give --scale ratio if these numbers are ratios, or --scale log if they are logarithms"


class Reported(NamedTuple):
    statistic: Statistic
    as_ratio: Ratio | None
    warnings: list[str]


def reported_statistic(test: Test, keys: Mapping[str, Any]) -> Reported:
    numbers = {key: plain_number(key, value) for key, value in keys.items() if key not in ("statistic", "ci", "scale")}
    scale = choice("scale", keys["scale"], ("ratio", "log")) if "scale" in keys else None
    if scale and not presentation(test).effect_may_be_log_ratio:
        raise ValueError("scale is for a z test of an odds, hazard or rate ratio")
    value, se = _value(test, keys["statistic"]), numbers.get("se")
    confidence = probability("confidence", numbers.get("confidence", 0.95))
    if test.statistic.parts and keys.keys() & {"se", "ci"}:
        raise ValueError(f"se and ci are for z tests only; a {test.family} test takes n")
    interval = _interval(value, keys)
    warnings = []
    if scale is None and presentation(test).effect_may_be_log_ratio:
        warnings += _check_scale(test, value, interval, se)
    if scale == "ratio":
        value, interval = _logarithms(value, interval, se)
    elif interval:
        _check_centred(value, interval, scale)
    if interval:
        se = (interval[1] - interval[0]) / (2 * float(ndtri((1 + confidence) / 2)))
    is_log_ratio = presentation(test).effect_is_log_ratio or scale is not None
    if is_log_ratio and test.null == 1:
        warnings.append("the null of 1 is a logarithm, as the prior is: a ratio of 2.72. No effect is a null of 0")
    if se and not interval:
        interval = wald_interval(value, se)
    as_ratio = Ratio.from_log(value, interval, confidence) if is_log_ratio else None
    statistic = Statistic(value, numbers.get("n"), numbers.get("n2"), se)
    return Reported(statistic, as_ratio, warnings)


def _value(test: Test, given: object) -> Any:
    if not test.statistic.parts:
        return plain_number("statistic", given)
    if (parts := test.statistic.read(given)).ndim > 1:
        raise ValueError(f"statistic must be that of one study, got {shown(given)}")
    return test.statistic.value(parts, whole=test.is_discrete and not (parts % 1).any())


def _interval(estimate: float, keys: Mapping[str, Any]) -> tuple[float, float] | None:
    if "ci" not in keys:
        if "confidence" in keys:
            raise ValueError("confidence goes with ci")
        return None
    ends = keys["ci"]
    if isinstance(ends, str) or not hasattr(ends, "__len__") or len(ends) != 2:
        raise ValueError(f"ci must be two numbers, got {shown(ends)}")
    low, high = (plain_number("ci", end) for end in ends)
    if not low < estimate < high:
        raise ValueError(f"ci must run upwards around the estimate {estimate:g}, got {low:g} to {high:g}")
    if "se" in keys:
        raise ValueError("give se or ci, not both")
    return low, high


def _check_centred(estimate: float, interval: tuple[float, float], scale: str | None) -> None:
    if _off_centre(estimate, *interval) > _OFF_CENTRE:
        hint = "give --scale ratio, or give the logarithms of all three" if scale is None else "check that all are logs"
        raise ValueError(
            f"the estimate {estimate:g} is not in the middle of its interval {interval[0]:g} to {interval[1]:g}; "
            f"for an odds, hazard or rate ratio {hint}, and otherwise give se"
        )


def _off_centre(estimate: float, low: float, high: float) -> float:
    return abs((low + high) / 2 - estimate) / (high - low) if low < high else math.inf


def _check_scale(test: Test, estimate: float, interval: tuple[float, float] | None, se: float | None) -> list[str]:
    """Refuse, or warn of, numbers that are read as logarithms but may be ratios."""
    low = interval[0] if interval else estimate - 2 * (se or 0)
    if low <= 0:
        return []
    if interval:
        as_given = _off_centre(estimate, *interval)
        # Rounding alone can favour either scale, so the margin keeps an exactly central estimate from being refused.
        if _off_centre(math.log(estimate), *map(math.log, interval)) < as_given - 1e-9:
            doubt = f"the interval {low:g} to {interval[1]:g} fits a ratio of {estimate:g} better than a logarithm"
            if presentation(test).effect_is_log_ratio:
                raise ValueError(f"{doubt}; {_SAY_SCALE}")
            return [f"{doubt}, but is used as it stands; if it is an odds, hazard or rate ratio, give --scale ratio"]
    if presentation(test).effect_is_log_ratio:
        return [f"the estimate {estimate:g} is read as a logarithm, but could be a ratio; {_SAY_SCALE}"]
    return []


def _logarithms(
    ratio: float, interval: tuple[float, float] | None, se: float | None
) -> tuple[float, tuple[float, float] | None]:
    if se is not None:
        raise ValueError(
            "with --scale ratio, se could be the ratio's or its logarithm's; give ci, "
            f"or give the estimate as log({ratio:g}) with the logarithm's se and --scale log"
        )
    if (least := interval[0] if interval else ratio) <= 0:
        raise ValueError(f"a ratio and its interval must be above 0, got {least:g}; for logarithms give --scale log")
    if interval is None:
        return math.log(ratio), None
    low, high = interval
    # Ratios are printed to two decimals, which alone puts 0.98 well off the middle of 0.96 to 1.01.
    rounding = 0.005 / ratio + (0.005 / low + 0.005 / high) / 2
    logs = math.log(low), math.log(high)
    width = logs[1] - logs[0]
    if width == 0 or _off_centre(math.log(ratio), *logs) > _OFF_CENTRE + min(rounding, 0.02) / width:
        raise ValueError(
            f"on the log scale, the ratio {ratio:g} is not in the middle of its interval {low:g} to {high:g}; "
            "check the numbers, or give the log estimate with se"
        )
    return math.log(ratio), logs
