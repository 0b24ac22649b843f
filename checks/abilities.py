"""The manual's table of what each family can do, from the parts that it has.

Usage: python checks/abilities.py   It rewrites the table in docs/methods.md.
"""

import re
from pathlib import Path

from analytic._families.base import FAMILIES, Family
from analytic._families.one_effect import OneEffectFamily
from analytic._families.parts import WithContinuation, WithRecursion, WithSignificanceTest
from analytic.model.families.base import TEST_FAMILIES
from analytic.model.families.own_model import OwnModel
from simulate._families.base import STUDIES
from simulate._families.one_effect import OneEffectStudy
from simulate._families.parts import WithProposal, WithResumption, WithStatisticOfSamples

PAGE = Path(__file__).resolve().parents[1] / "docs/methods.md"


def abilities(name: str) -> dict[str, bool | str]:
    test, family, study = TEST_FAMILIES[name], FAMILIES.get(name, {}).get("exact", object), STUDIES[name]
    by_law = "for a running total" if issubclass(test, OwnModel) else False
    return {
        "Exact power and n": issubclass(family, Family),
        "Critical values, and boundaries by look": issubclass(family, OneEffectFamily),
        "Exact sequential designs, calibration and spending": issubclass(family, WithRecursion),
        "Running studies": issubclass(study, WithResumption) and (issubclass(family, WithContinuation) or by_law),
        "Interval nulls and overlapping priors": test.takes_any_null,
        "A frequentist n": issubclass(family, WithSignificanceTest),
        "Weighted rare rates": issubclass(study, OneEffectStudy | WithProposal),
        "Files of observations": issubclass(study, WithStatisticOfSamples),
        "Nuisance values in a truth": "a black box's own" if by_law else ", ".join(f"`{one}`" for one in test.others),
    }


def table() -> str:
    columns = {name: abilities(name) for name in TEST_FAMILIES}
    rows = [["Family", *(f"`{name}`" for name in columns)], ["---"] * (1 + len(columns))]
    for ability in next(iter(columns.values())):
        cells = (column[ability] for column in columns.values())
        rows.append([ability, *("yes" if cell is True else cell or "no" for cell in cells)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    PAGE.write_text(re.sub(r"\| Family \|.*\n(\|.*\n)*", table(), PAGE.read_text(encoding="utf-8")), encoding="utf-8")
