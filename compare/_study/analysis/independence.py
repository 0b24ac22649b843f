"""Signs that values which a test takes as independent are from the same people."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from analytic._support.checks import Array, shown
from analytic._support.tables import plain_name
from compare._families import Samples
from compare._study.analysis.columns import Columns
from compare._study.analysis.data_file import DataFile
from compare._study.analysis.labels import Labels
from compare._study.analysis.people import identifies_rows, named_people, people_columns
from compare._study.analysis.readings import Readings
from compare._study.analysis.roles import OtherDesignError, check_roles
from compare._study.analysis.values import is_number

_MOST_SCALE_STEPS = 11


def check_independent(file: DataFile, form: Samples, columns: Columns, samples: list[Readings]) -> None:
    """Look for people who count several times: within a sample, or in groups that are tested as independent."""
    if file.layout.count_column and not (form.factors and columns.factors):
        return
    owners = people_columns(file) if columns.subject is None else [columns.subject]
    if not owners and columns.factors:
        owners = _guessed_owners(file, columns, samples)
    for column in owners:
        if column in (*columns.values, *columns.factors):
            continue
        if form.binary:
            # All the trials of one person are a sample of that person's trials.
            of_several = [sample for sample in samples if len(np.unique(_people(file, sample, column))) > 1]
            file.warnings += repeated_people(file, column, of_several, "test each person's proportion with a t test")
        elif columns.subject is None:
            file.warnings += repeated_people(file, column, samples, "to average them, name it with --subject")
        else:
            file.warnings += spellings(
                file, column, file.columns[column].texts[_people(file, Readings.joined(samples), column)].tolist()
            )
        _check_groups_apart(file, form, columns, column, samples)


def _check_groups_apart(file: DataFile, form: Samples, columns: Columns, owner: int, samples: list[Readings]) -> None:
    if columns.factors and form.factors:
        is_sure = columns.subject is not None
        check_roles(file, columns.factors, columns.values, owner, len(columns.factors), is_sure=is_sure)
    elif columns.factors and not form.paired:
        file.warnings += _shared_people(file, owner, samples)


def repeated_people(file: DataFile, column: int, samples: list[Readings], remedy: str) -> Iterator[str]:
    person, most = "", 0
    for people in (_people(file, sample, column) for sample in samples):
        if (rows := np.bincount(people)[people]).max(initial=0) > most:
            person, most = file.columns[column].texts[people[rows.argmax()]], int(rows.max())
    if most > 1:
        yield (
            f"{file.header[column]} repeats ({shown(person)} has {most:,} rows), but every row counts as an "
            f"independent observation, which overstates the evidence; {remedy}"
        )


def _shared_people(file: DataFile, column: int, samples: list[Readings]) -> Iterator[str]:
    texts, groups = file.columns[column].texts, [_people(file, sample, column) for sample in samples]
    is_shared = np.sum([np.bincount(group, minlength=len(texts)) > 0 for group in groups], axis=0) > 1
    if is_shared.any():
        people = np.concatenate(groups)
        first = texts[people[is_shared[people].argmax()]]
        yield (
            f"{file.header[column]} {shown(first)} is in both groups ({is_shared.sum():,} in all), which are tested "
            "as independent; if these are the same people, use a paired test"
        )


def spellings(file: DataFile, column: int, people: list[str]) -> Iterator[str]:
    """Unlike labels, these are not merged: codes such as aB and Ab can belong to two people."""
    if merged := Labels(people, np.zeros(len(people), int)).merged:
        names = " and ".join(map(shown, merged[0]))
        yield f"in {file.header[column]}, {names} count as two people; if they are one, retype it"


def _people(file: DataFile, sample: Readings, column: int) -> Array:
    """The code of each row's person, where it has one."""
    codes = file.columns[column].codes[sample.rows]
    return np.asarray(codes[~file.columns[column].is_blank[codes]])


def _guessed_owners(file: DataFile, columns: Columns, samples: Sequence[Readings]) -> list[int]:
    """Words that recur in each group are people's names, under whatever heading. Numbers may just count the rows."""
    recurring = [column for column in range(len(file.header)) if _recurs(file, samples, column)]
    if names := [column for column in recurring if _are_words(file.cells(column))]:
        return names[:1]
    file.warnings += [
        f"the same values of {file.header[column] or 'the column without a name'} come once in each group, which are "
        "tested as independent; if they are participants, these are repeated measures: name the column with "
        "--subject. If not, say so with --independent"
        for column in recurring
        if column not in columns.values and not file.layout.independent
    ][:1]
    return []


def _recurs(file: DataFile, samples: Sequence[Readings], column: int) -> bool:
    """Whether no group has a value twice, and all groups have nearly all the values."""
    cells = file.columns[column]
    groups_of = np.zeros(len(cells.texts), int)
    for sample in samples:
        if (counts := np.bincount(cells.codes[sample.rows], minlength=len(groups_of))).max() > 1:
            return False
        groups_of += counts
    return bool((groups_of == len(samples)).sum() >= max(3, 0.8 * np.count_nonzero(groups_of)))


def check_columns_are_groups(file: DataFile, samples: Sequence[Readings], used: list[int], *, is_anova: bool) -> None:
    """Columns side by side are independent groups only if a row does not belong to someone."""
    if np.bincount(Readings.joined(samples).rows).max(initial=0) < 2:
        return
    named = named_people(file)
    others = (column for column in range(len(file.header)) if _names_each_row(file, column))
    owner = next((column for columns in (named, others) for column in columns if column not in used), None)
    if owner is None:
        return
    name, values = file.header[owner] or "the column without a name", file.names(used)
    doubt = _may_be_frequencies(file, owner, samples) if owner not in named else ""
    if file.layout.independent:
        file.warnings += [doubt] if doubt else []
        file.notes.append(f"{' and '.join(values)} are taken as independent groups, though {name} identifies the rows")
        return
    remedy = "if they are from different people, say so with --independent"
    if len(used) == 2 and not is_anova:
        remedy = f"for a t test of pairs, use --kind paired; {remedy}"
    cause = (
        f"{file.path}: {name} identifies each row, so {' and '.join(values)} seem to be repeated measures, "
        f"but this test is for independent groups; {remedy}" + (f". But {doubt}" if doubt else "")
    )
    if is_anova:
        raise OtherDesignError(cause, "", replace(file.layout, columns=tuple(values)), (), [len(used)])
    raise ValueError(cause)


def _may_be_frequencies(file: DataFile, scale: int, samples: Sequence[Readings]) -> str:
    """A few rows of whole numbers beside the steps of a scale."""
    are_counts = all(((sample.values >= 0) & (sample.values % 1 == 0)).all() for sample in samples)
    if not are_counts or len(file.rows) > _MOST_SCALE_STEPS or _are_words(file.cells(scale)):
        return ""
    return (
        f"if the cells count how many have each {file.header[scale]}, they are no observations: put them in one "
        "column, beside a column of groups, and name it with --count"
    )


def _names_each_row(file: DataFile, column: int) -> bool:
    """Words that all differ, or rising serial numbers, apart from those that R and pandas give to any table's rows."""
    if not identifies_rows(file, column):
        return False
    cells = file.cells(column)
    if _are_words(cells):
        return True
    if plain_name(file.header[column]) in ("", "row", "index", "unnamed:_0") or not all(map(str.isdecimal, cells)):
        return False
    steps = [int(later) - int(earlier) for earlier, later in pairwise(cells)]
    # A few values often rise by chance, but not by one each time.
    return set(steps) == {1} or (len(steps) > 4 and min(steps) > 0)


def _are_words(cells: Iterable[str]) -> bool:
    return not any(map(is_number, cells))
