"""How the factors, the terms and the models of a real study read."""

import math
from typing import NamedTuple

from compare._families import models_of, samples_of
from compare._report.digits import bayes_factor_text
from compare._report.marks import Said, given, said
from compare._study.analysis.layout import FACTOR_LETTERS
from compare._study.analysis.record import AnalysisRecord


class Table(NamedTuple):
    #: What each row is.
    kind: str
    caption: str
    #: A name, BF10 and BF01.
    rows: list[tuple[str, str, str]]
    about: tuple[str, ...]


def factor_texts(record: AnalysisRecord) -> dict[str, str]:
    """By their letters."""
    form, texts = samples_of(record.test), {}
    for index, (name, levels) in enumerate(record.evidence.factors):
        role = "between" if index < len(form.factors) - form.within else "within"
        texts[FACTOR_LETTERS[index]] = f"{name or 'the condition'}, {role} participants ({', '.join(levels)})"
    return texts


def factor_lines(record: AnalysisRecord) -> list[Said]:
    texts = factor_texts(record) if record.models else {}
    return [given(f"Factor {letter}", text) for letter, text in texts.items()]


def error_text(record: AnalysisRecord) -> str | None:
    """Where it can show in the printed digits, or the groups are unequal."""
    if record.models is None or (record.evidence.statistic.value is not None and record.models.error < 1e-5):
        return None
    return f"about {100 * math.expm1(record.models.error):.1g}% of each Bayes factor"


def tables(record: AnalysisRecord) -> list[Table]:
    if record.models is None:
        return []
    words, basis = models_of(record.test), record.evidence.basis
    terms = [
        _row(_term_name(record, term) + (", tested" if term == words.term else ""), value)
        for term, value in record.models.by_term.items()
    ]
    models = [_row(*model) for model in record.models.by_model.items()]
    return [
        Table("Term", f"for each, the Bayes factor compares {words.comparison}", terms, ("by_term", basis)),
        Table("Model", f"each against {words.baseline}, the best first", models, ("by_model", basis)),
    ]


def table_lines(record: AnalysisRecord) -> list[Said]:
    lines = []
    for kind, caption, rows, about in tables(record):
        names, values = (max(len(row[column]) for row in rows) for column in (0, 1))
        lines.append(given(f"{kind}s", caption))
        lines += [
            Said("", f"{name:<{names}}  BF10 = {bf10:<{values}}  BF01 = {bf01}", about) for name, bf10, bf01 in rows
        ]
    return lines


def model_sentences(record: AnalysisRecord) -> list[Said]:
    """For the results paragraph."""
    if record.models is None:
        return []
    factors = "; ".join(f"{letter} was {text}" for letter, text in factor_texts(record).items())
    sentences = [given("", f"Factor {factors}.")]
    tested = models_of(record.test).term
    if others := [
        f"{bayes_factor_text(-value)} for {_term_name(record, term)}"
        for term, value in record.models.by_term.items()
        if term != tested
    ]:
        sentences.append(said("", f"For the other terms, BF10 was {', '.join(others)}.", "by_term"))
    if error := error_text(record):
        sentences.append(said("", f"The numerical error was {error}.", "by_term", "by_model"))
    return sentences


def _term_name(record: AnalysisRecord, term: str) -> str:
    names = [record.evidence.factors[FACTOR_LETTERS.index(letter)].name for letter in term]
    if not any(names):
        return term
    return f"{term} ({' × '.join(name or letter for name, letter in zip(names, term, strict=True))})"


def _row(name: str, log_bf01: float) -> tuple[str, str, str]:
    return name, bayes_factor_text(-log_bf01), bayes_factor_text(log_bf01)
