"""The command that suits a file whose design is not the test's."""

from collections.abc import Iterator, Mapping
from typing import Any

from analytic.model import JZS, AnovaTest, Test
from analytic.model.by_look import ByLook
from analytic.model.families.factors import written_levels
from compare._records.keys import keys_for
from compare._report.command_line import command_line, file_argument
from compare._study.analysis.layout import FACTOR_LETTERS, Layout
from compare._study.analysis.roles import OtherDesignError

#: The keys that mean the same under either design.
_KEPT = ("k", "k1", "k0", "bf10", "bf01", "looks")


def other_design_text(found: OtherDesignError, test: Test, keys: Mapping[str, Any]) -> str:
    """The command comes last, so that it can be copied to the end of the line."""
    try:
        settings = _settings(found, test)
    except ValueError as error:
        return f"{found}. The test anova would suit the file's design, but {error}"
    options = [("test", AnovaTest.family), *settings.items(), *_of_layout(found.layout)]
    options += [(key, _text(keys[key])) for key in _KEPT if keys.get(key) is not None]
    words = ["bfcheck", "analyze", file_argument(str(keys["file"]))]
    for key, value in options:
        words += keys_for("analyze")[key].as_options(value)
    return f"{found}. For the design that the file seems to have, run: {command_line(words)}"


def _settings(found: OtherDesignError, test: Test) -> dict[str, Any]:
    """Those that differ from the defaults. A prior that an ANOVA cannot have gives way to the usual one."""
    own = test.settings()
    is_jzs = isinstance(test.prior, JZS) and test.prior == JZS(test.prior.scale)
    design: dict[str, Any] = {"between": written_levels(found.between), "within": written_levels(found.within)}
    plain = AnovaTest(test.prior if is_jzs else JZS(0.5), **design).settings()
    if term := own.get("term"):
        own["term"] = "".join(sorted(FACTOR_LETTERS[found.letters.index(letter)] for letter in str(term)))
    needed = {key: plain[key] for key in ("prior", *design) if key in plain}
    return needed | {key: own[key] for key in plain if key not in needed and own.get(key, plain[key]) != plain[key]}


def _of_layout(layout: Layout) -> Iterator[tuple[str, object]]:
    for key in ("factors", "columns", "sheets", "missing"):
        yield from ((key, value) for value in getattr(layout, key))
    yield from (("where", f"{one.column}{'!=' if one.negated else '='}{one.value}") for one in layout.where)
    yield from ((key, value) for key in ("subject", "independent") if (value := getattr(layout, key)))


def _text(value: Any) -> str:
    if isinstance(value, ByLook | str | int | float):
        return str(value)
    return ", ".join(map(str, value)) if hasattr(value, "__iter__") else str(value)
