"""The analysis of a real study."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from analytic._support.checks import shown
from analytic._support.display import Lines, Summarised
from analytic._support.files import replace_files
from analytic._support.tables import frame_table
from analytic._support.user_code import TimeLimit, check_time_limit, limited_to
from analytic.model import Prior, Test
from analytic.model.by_look import ByLook, written
from analytic.model.families.base import check_test
from analytic.model.sizes import Looks
from analytic.model.wording import brief
from compare._api.load import read_plan
from compare._api.plan import Plan
from compare._api.views import from_record
from compare._records.keys import suggests_keys
from compare._records.outcome import FAILED, PASSED
from compare._records.source import Source
from compare._records.statement import has_failed
from compare._report.analysis_course import taken_rows
from compare._report.analysis_text import analysis_lines, reading
from compare._report.marks import as_plain
from compare._report.other_design import other_design_text
from compare._study.analysis.analyze import analyze_study
from compare._study.analysis.layout import Layout
from compare._study.analysis.planned import follow_plan, refuse_beside_plan
from compare._study.analysis.record import LARGEST_LOG, AnalysisRecord
from compare._study.analysis.roles import OtherDesignError
from compare._study.plan.own_calls import failing_plainly
from compare._study.plan.saved import source_of

if TYPE_CHECKING:
    from pandas import DataFrame

Number: TypeAlias = float | str
#: A cell of a file, as text or as the number that it holds.
Label: TypeAlias = str | float | date
ByColumn: TypeAlias = Mapping[str, Label | Iterable[Label]]


_from_record = from_record(AnalysisRecord)


@dataclass(frozen=True)
class Analysis(Summarised):
    """The answer of `analyze`. Printing it gives what ``bfcheck analyze`` prints.

    Attributes
    ----------
    test : Test
        The hypotheses.
    log_bf01 : float
        From all the data.
    reading : str
        The Bayes factor in words, with the labels of Lee and Wagenmakers [1]_.
    statistic : float or pair of int
        The estimate, t, number of successes, both arms' successes, or r. A ratio is given as its logarithm. A
        black box has None, and so has an `AnovaTest` of unequal groups; of equal ones, it has the sums of squares.
    n, n2, se : float or None
        The sizes and the standard error, where they were given or come from the observations.
    k1, k0 : float, ByLook or None
        The thresholds on BF01, for H1 and for H0. With `taken`, those of the looks so far.
    decision : {"H1", "H0", None}
        The hypothesis whose threshold was passed; for a file with looks, passed first.
    looks : tuple of int or None
        The planned looks, or else those of a file of running totals. With `taken`, those and the looks to come.
    taken : tuple of int or None
        The first group's size at each look so far, if they were given.
    false_evidence, false_evidence_in_all : float or None
        With `taken`: the chance under H0 of having stopped for H1 by this look, and by the last if the looks to come
        are as planned.
    after_stop : dict or None
        Where data came after a stop: the look's `n`, its `log_bf01` if the data show it, and the `further_n`.
    by_look : dict
        log BF01 at each planned look that a file's data reach.
    failed_looks : tuple of int
        The looks at which a black box's routine failed. `by_look` lacks them.
    noise : object or None
        Of a noisy routine: the `sd` of one call's log BF01, the `calls` that each figure is the mean of, and
        `could_change_decision`.
    first_crossing : int or None
        The first of those looks at which a threshold was passed.
    source : str or None
        For a file, the effect in its own names, such as "oats minus rice".
    left_out : dict
        For each reason, the numbers of the file's rows that were left out.
    groups : tuple
        Each sample as it was read or reported: `label`, `n`, `mean`, `sd`, and from a file `min` and `max`.
    factors : tuple
        For an ANOVA's file, A, B and so on: the `name` of each one's column, and its `levels`.
    people_left_out : dict
        For each participant with an empty cell, the conditions without a value.
    by_term, by_model : dict
        For an `AnovaTest` of a file: log BF01 of each term, and of each model, such as "A + B", against that with no
        terms. The best model is first.
    numerical_error : float or None
        About how far any of those may be off.
    by_scale : dict
        log BF01 by a factor, from 1/4 to 4, on the analysis prior's scale, or on a point's distance from the null.
    outlooks : tuple
        For a study that is still running, one for each design prior: `design`, the chances `p_h1`, `p_h0` and
        `p_undecided`, the mean `further_n`, and the `verdict` and `reason` of `replicates` simulated continuations.
    paragraph : str
        The result in words, for a paper.
    estimate : object or None
        The effect's `name`, its `value`, and the `low` and `high` end of its 95% confidence interval. A model of your
        own has None, and so has an `AnovaTest` of unequal groups.
    as_ratio : object or None
        Where `statistic` is the logarithm of a ratio, that ratio: `estimate`, `ci` and `confidence`.
    notes : tuple of str
        How the file was interpreted.
    warnings : tuple of str
        Reasons to doubt that the Bayes factor answers the intended question.
    statements : tuple of Statement
        Each figure, with its check.
    exit_status : int
        That of ``bfcheck analyze``: 1 if a statement disagrees, and else 0.

    References
    ----------
    .. [1] M. D. Lee and E.-J. Wagenmakers (2013). Bayesian Cognitive Modeling: A Practical Course. Cambridge
       University Press.

    Examples
    --------
    >>> from analytic import Point, ZTest
    >>> found = analyze(ZTest(Point(1)), statistic=1, se=0.25, bf10=10)
    >>> round(found.log_bf01, 6), found.decision
    (-8.0, 'H1')
    """

    record: AnalysisRecord

    test = _from_record(lambda record: record.test)
    statistic = _from_record(lambda record: record.evidence.statistic.value)
    n = _from_record(lambda record: record.evidence.statistic.n)
    n2 = _from_record(lambda record: record.evidence.statistic.n2)
    se = _from_record(lambda record: record.evidence.statistic.se)
    log_bf01 = _from_record(lambda record: record.evidence.log_bf01)
    k1 = _from_record(lambda record: record.design.used(record.design.k1))
    k0 = _from_record(lambda record: record.design.used(record.design.k0))
    taken = _from_record(lambda record: record.design.taken and record.design.taken.looks)
    false_evidence = _from_record(lambda record: record.so_far and record.so_far.by_look[-1])
    false_evidence_in_all = _from_record(lambda record: record.in_all and record.in_all.by_look[-1])
    by_look = _from_record(lambda record: record.evidence.by_look)
    failed_looks = _from_record(lambda record: record.evidence.failed_looks)
    noise = _from_record(lambda record: record.evidence.noise)
    source = _from_record(lambda record: record.evidence.source)
    left_out = _from_record(lambda record: record.evidence.left_out)
    groups = _from_record(lambda record: record.evidence.groups)
    factors = _from_record(lambda record: record.evidence.factors)
    people_left_out = _from_record(lambda record: record.evidence.people_left_out)
    by_term = _from_record(lambda record: record.models.by_term if record.models else {})
    by_model = _from_record(lambda record: record.models.by_model if record.models else {})
    numerical_error = _from_record(lambda record: record.models.error if record.models else None)
    estimate = _from_record(lambda record: record.estimate)
    as_ratio = _from_record(lambda record: record.evidence.as_ratio)
    notes = _from_record(lambda record: record.evidence.notes)
    statements = _from_record(lambda record: record.statements)
    by_scale = _from_record(lambda record: record.by_scale)
    outlooks = _from_record(lambda record: record.outlooks)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(caution.text for caution in self.record.cautions)

    @property
    def exit_status(self) -> int:
        return FAILED if has_failed(self.statements) else PASSED

    @property
    def reading(self) -> str:
        return reading(self.log_bf01)

    @property
    def looks(self) -> tuple[int, ...] | None:
        rule = self.record.design.rule
        return None if rule is None else rule.looks

    @property
    def decision(self) -> str | None:
        decision = self.record.decision
        return None if decision is None else decision.hypothesis

    @property
    def first_crossing(self) -> int | None:
        decision = self.record.decision
        return None if decision is None else decision.n

    @property
    def after_stop(self) -> dict[str, float | None] | None:
        if not self.record.has_overrun or (n := self.first_crossing) is None:
            return None
        return {"n": n, "log_bf01": self.by_look.get(n), "further_n": (self.n or n) - n}

    @property
    def paragraph(self) -> str:
        from compare._report.analysis_page import results_paragraph  # matplotlib takes a second to load.

        return results_paragraph(self.record)

    def write(self, folder: str | Path) -> Path:
        """Write analysis.html, references.bib and the figures as SVG and PNG.

        Parameters
        ----------
        folder : str or Path
            It is made if it does not exist.

        Returns
        -------
        Path
            The page.

        Examples
        --------
        >>> import tempfile
        >>> from analytic import Normal, ZTest
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     analyze(ZTest(Normal(0, 1)), statistic=1, se=0.5).write(folder).name
        'analysis.html'
        """
        from compare._report.analysis_page import analysis_files

        files = analysis_files(self.record)
        Path(folder).mkdir(parents=True, exist_ok=True)
        replace_files({Path(folder) / name: content for name, content in files.items()})
        return Path(folder) / "analysis.html"

    def to_dict(self) -> dict[str, object]:
        """What ``bfcheck analyze --json`` prints.

        Returns
        -------
        dict
            Plain values only. `bf01` and `bf10` are None beyond the range of floats.

        Examples
        --------
        >>> from analytic import Point, ZTest
        >>> round(analyze(ZTest(Point(1)), statistic=1, se=0.5).to_dict()["bf10"], 3)
        7.389
        """
        in_range = abs(self.log_bf01) < LARGEST_LOG
        return {
            "bf01": math.exp(self.log_bf01) if in_range else None,
            "bf10": math.exp(-self.log_bf01) if in_range else None,
            "log_bf01": self.log_bf01,
            "reading": self.reading,
            "decision": self.decision,
            "first_crossing": self.first_crossing,
            "statistic": self.statistic,
            "n": self.n,
            "n2": self.n2,
            "se": self.se,
            "k1": written(self.k1),
            "k0": written(self.k0),
            "taken": taken_rows(self.record),
            "final": course.has_ended if (course := self.record.design.course) else None,
            "false_evidence": self.false_evidence,
            "false_evidence_in_all": self.false_evidence_in_all,
            "after_stop": self.after_stop,
            "left_out": self.left_out,
            "by_look": [
                {"n": n, "n2": self.record.evidence.n2_by_look.get(n, self.n2 and n), "log_bf01": value}
                for n, value in self.by_look.items()
            ],
            "failed_looks": list(self.failed_looks),
            "noise": asdict(self.noise) if self.noise else None,
            "test": {"test": self.test.family, **self.test.settings()},
            "groups": [asdict(group) for group in self.groups],
            "factors": [{"name": name, "levels": list(levels)} for name, levels in self.factors],
            "people_left_out": self.people_left_out,
            "by_term": [{"term": term, "log_bf01": value} for term, value in self.by_term.items()],
            "by_model": [{"model": model, "log_bf01": value} for model, value in self.by_model.items()],
            "numerical_error": self.numerical_error,
            "r_squared": self.record.evidence.r_squared,
            "estimate": self.estimate and self.estimate._asdict(),
            "as_ratio": asdict(self.as_ratio) if self.as_ratio else None,
            "by_scale": [{"factor": factor, "log_bf01": value} for factor, value in self.by_scale.items()],
            "outlooks": [vars(outlook) | {"design": brief(outlook.design)} for outlook in self.outlooks],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "statements": as_plain(self.statements),
        }

    def _lines(self) -> Lines:
        return analysis_lines(self.record)

    def _repr_html_(self) -> str:
        from compare._report.notebook import analysis_html

        return super()._repr_html_() + analysis_html(self.record)


@suggests_keys
def analyze(
    test: Test | None = None,
    *,
    plan: Plan | str | PathLike[str] | None = None,
    observations: "DataFrame | None" = None,
    statistic: Number | Sequence[int] | None = None,
    n: Number | None = None,
    n2: Number | None = None,
    se: Number | None = None,
    ci: Sequence[Number] | None = None,
    confidence: Number | None = None,
    scale: str | None = None,
    mean: Number | None = None,
    sd: Number | None = None,
    mean2: Number | None = None,
    sd2: Number | None = None,
    r_squared: Number | None = None,
    file: str | PathLike[str] | None = None,
    columns: str | Iterable[str] | None = None,
    group: str | None = None,
    factors: str | Iterable[str] | None = None,
    predictor_columns: str | Iterable[str] | None = None,
    covariate_columns: str | Iterable[str] | None = None,
    subject: str | None = None,
    first: Label | None = None,
    second: Label | None = None,
    success: Label | None = None,
    count: Label | None = None,
    successes: str | Iterable[str] | None = None,
    failures: str | Iterable[str] | None = None,
    out_of: str | Iterable[str] | None = None,
    running_totals: bool | None = None,
    sheets: str | Iterable[str] | None = None,
    independent: bool | None = None,
    missing: Label | Iterable[Label] | ByColumn | None = None,
    where: str | Iterable[str] | ByColumn | None = None,
    against: Number | None = None,
    k: Number | None = None,
    k1: Number | ByLook | None = None,
    k0: Number | ByLook | None = None,
    bf10: Number | ByLook | None = None,
    bf01: Number | ByLook | None = None,
    looks: Looks | None = None,
    ratio: Number | None = None,
    taken: str | Iterable[int | Sequence[int]] | None = None,
    final: bool | None = None,
    stopped: str | None = None,
    false_evidence: Number | None = None,
    spending: str | None = None,
    null_unit_sd: Number | None = None,
    planned_n: Number | None = None,
    planned_n2: Number | None = None,
    design: Prior | str | Sequence[Prior | str] | None = None,
    units: str | None = None,
    seed: int | None = None,
    implementation: object = None,
    time_limit: float = math.inf,
) -> Analysis:
    """A real study's Bayes factor, from a statistic or a file, by both routes.

    The keywords are the options of ``bfcheck analyze``. A number may be text, such as ``"1/10"``, and None leaves a
    keyword out.

    Parameters
    ----------
    test : Test, optional
        The hypotheses. A `CustomTest` has one route only, and a black box needs a `file` or `observations`.
    plan : Plan or path, optional
        In place of `test`: a plan, or its plan.toml. It fixes the test, the thresholds and the looks.
    observations : pandas.DataFrame, optional
        In place of `file`, and read in the same way. Messages number its rows from 1.
    statistic : float or pair of int, optional
        The estimate, t, number of successes or r. For two proportions, the treatment's successes and the control's.
        For an `AnovaTest`, the sums of squares that ``test.statistic.parts`` lists.
        For a Welch test, Welch's t and the second group's SD over the first's.
    n, n2 : float, optional
        The size behind `statistic`, and the second group's if it differs.
    se : float, optional
        For a z test, in place of `n`: the estimate's standard error.
    ci : pair of float, optional
        For a z test, in place of `n`: the estimate's confidence interval.
    confidence : float, optional
        The level of `ci`; 0.95 by default.
    scale : {"ratio", "log"}, optional
        Whether `statistic` and `ci` are odds, hazard or rate ratios, or their logarithms. Priors are on the log scale.
    mean, sd, mean2, sd2 : float, optional
        In place of `statistic`, with `n` and `n2`: each group's mean and SD, or those of one sample or of paired
        differences.
    r_squared : float, optional
        In place of `statistic`, with `n`: the unadjusted R² of a regression or a one-way ANOVA.
    file : path, optional
        Observations, in place of `statistic`: CSV, .xlsx, SPSS or Stata.
    columns, group : str, optional
        The column of values and that of group labels; or a list of two columns of values. For a black box, an
        array's columns in order, or ``"rating=score"`` for a column of its data frame that the file calls otherwise.
    factors : list of str, optional
        For an ANOVA, the columns of the factors A, B and so on. In a wide file, of those between participants only,
        and `columns` has one for each condition.
    predictor_columns, covariate_columns : list of str, optional
        For a regression, the tested columns and those in both models. `columns` is the outcome. A column of words
        gives an indicator for each category but one.
    subject : str, optional
        The column that identifies participants. It links pairs, and a person's repeated rows are averaged.
    first, second : str, optional
        The effect is the first group minus the second. Other groups are left out.
    success : str, optional
        The value that counts as 1 in a binary outcome.
    count : str or 1, optional
        The column that says how many observations each row stands for; or 1, if each is one despite such a column.
    successes, failures, out_of : str or list of str, optional
        The column of numbers of successes, with that of failures or that of trials; or a list, with one for each group.
    running_totals : bool, optional
        Whether each row of `successes` includes the earlier ones. It is then a look; otherwise the rows are added up.
        Rows that look like running totals are refused unless this is True or False.
    sheets : str or list of str, optional
        The sheet of a workbook, or one for each group.
    independent : bool, optional
        Confirms that columns side by side, sheets or an ANOVA's groups hold different people, though the rows have
        identifiers, or the same ones.
    missing : code, list or dict, optional
        Codes for a missing value: ``[-99, "refused"]``, or by column, ``{"age": 99}``.
    where : str, list or dict, optional
        The rows to use: ``"wave=1"``, ``"site!=Bern"`` or ``{"wave": [1, 2]}``.
    against : float, optional
        The value that one sample's mean, or the mean difference of pairs, is tested against.
    k, k1, k0, bf10, bf01 : float, optional
        Thresholds, which add a decision. With `looks`, all but `k` may be a `ByLook`.
    looks : list or str, optional
        Adds the Bayes factor by look, taking the file's rows in order.
    ratio : float, optional
        The planned n2 over n.
    taken : list or str, optional
        The real sizes of the looks so far, the last being this one: ``[98, 207]``, or with both groups' sizes
        ``[(98, 101), (207, 203)]``. Each takes the thresholds of the planned look in its place.
    final : bool, optional
        Whether this look is the last, though it is short of the cap.
    stopped : {"H1", "H0"}, optional
        For a statistic that includes data from after a stop: what the study stopped for, at the last look taken.
    false_evidence, spending, null_unit_sd : optional
        As in `plan`. With `spending`, the looks taken spend the rate afresh, at their real fractions of the cap.
    planned_n, planned_n2 : int, optional
        The sizes of a fixed plan. Data of another size get a warning.
    design : Prior, str or a list of them, optional
        Adds how a study that is still running may end under each design prior, updated by the data so far.
    units : str, optional
        As in `plan`.
    seed : int, optional
        Of the simulation that checks those chances, and of a noisy routine; 0 by default.
    implementation : module, dict or Program, optional
        For a `CustomTest` with a law: your `log_bf01` and `interim`, which are judged as by `run`.
    time_limit : float
        The seconds for one call of your code, or one start of your program.

    Returns
    -------
    Analysis
        Read its `warnings`: they are not raised.

    Raises
    ------
    ValueError
        If the input is wrong, or can be read in more than one way.
    ConvergenceError
        If the two routes give different Bayes factors, or a black box's routine fails on the data.

    Examples
    --------
    >>> from analytic import Point, ZTest
    >>> analyze(ZTest(Point(-6)), statistic=-1.74, ci=(-7.17, 3.69)).reading[:25]
    'anecdotal evidence for H0'
    """
    keys = dict(locals())
    del keys["test"], keys["plan"]
    if observations is not None:
        if file is not None:
            raise ValueError("give observations or a file, not both")
        layout = Layout.of({key: value for key, value in keys.items() if value is not None})
        table = frame_table("observations", observations, layout.named_columns)
        keys |= {"observations": table, "file": table.path}
    if plan is not None:
        refuse_beside_plan({"test": test})
        test = follow_plan(_source_of(plan), keys, "the plan")
    elif test is None:
        raise ValueError("a test or a plan is needed")
    test, limit = check_test(test), TimeLimit(check_time_limit(keys.pop("time_limit")))
    with limited_to(limit), failing_plainly() if test.own_code else nullcontext():
        try:
            return Analysis(analyze_study(test, keys))
        except OtherDesignError as found:
            raise ValueError(other_design_text(found, test, keys)) from None


def _source_of(plan: object) -> Source:
    if isinstance(plan, Plan):
        return source_of(plan.record)
    if not isinstance(plan, str | PathLike):
        raise ValueError(f"plan must be a Plan, or the path of a plan.toml, got {shown(plan)}")
    return read_plan(Path(plan))
