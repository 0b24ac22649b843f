"""A paragraph as a manuscript needs it: typeset, and without advice on how to run the program."""

import re

from markupsafe import Markup, escape

_NAMES_OPTION = r"(?<!\S)--[a-z]"
_IN_CLAUSE = r"(?:(?!; |\. ).)*"
_VERBS = "check|correct|delete|extend|fill|give|make|retype|set|test|try|use|write"
_ADVICE = re.compile(
    rf" \([^()]*{_NAMES_OPTION}[^()]*\)"
    rf"|(?:; |\. |, unless ){_IN_CLAUSE}{_NAMES_OPTION}{_IN_CLAUSE}"
    rf"|(?:; (?:(?:if|to) (?:(?!; |: ).)*?, )?|: )(?:{_VERBS}) {_IN_CLAUSE}"
)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def without_advice(text: str) -> str:
    """A warning's later clauses that name an option, or say what to do, are for whoever runs the program.

    >>> without_advice("the SDs differ (see --help); --test welch allows for that; the test may mislead")
    'the SDs differ; the test may mislead'
    >>> without_advice("row 9 equals the mean of the others; if it is a summary, delete it")
    'row 9 equals the mean of the others'
    """
    return _ADVICE.sub("", text)


def with_powers_of_ten(text: str) -> str:
    """
    >>> with_powers_of_ten("BF10 = 3.464e+7, or 1e-08.")
    'BF10 = 3.464 × 10⁷, or 1 × 10⁻⁸.'
    """
    exponent = r"(?<![\w.])(\d(?:\.\d+)?)e([+-]\d+)\b"
    return re.sub(exponent, lambda found: f"{found[1]} × 10{str(int(found[2])).translate(_RAISED)}", text)


def typeset(text: str) -> Markup:
    """
    >>> print(typeset("BF10 < 3 for H1 at n = 5, F(2, 8) = 1 in a t test"))
    BF<sub>10</sub> &lt; 3 for H<sub>1</sub> at <i>n</i> = 5, <i>F</i>(2, 8) = 1 in a <i>t</i> test
    """
    lowered = re.sub(r"\b(BF(?=01\b|10\b)|H(?=[01]\b))(\d+)", r"\1<sub>\2</sub>", str(escape(text)))
    symbols = r"(?<=[ (])(?:[ntzrfpFR](?=[ ,.:)²]|\(\d)(?!\.\w))"
    return Markup(re.sub(symbols, r"<i>\g<0></i>", lowered))
