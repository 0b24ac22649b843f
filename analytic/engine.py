"""What `compare` needs of this route beyond its public functions, and what a new `Family` is written with.

This is no public interface: it may change in any release.
"""

from analytic._families import (
    OTHERS_BY_KEY,
    designs_of,
    dial_of,
    family_of,
    formulas_for,
    is_costly,
    largest_searched_n,
    null_design,
    worst_null_design,
)
from analytic._families.base import CriticalInterval, Dial, Family
from analytic._families.line import LineFamily
from analytic._families.one_effect import OneEffectFamily
from analytic._families.parts import WithEstimator, WithModels
from analytic._families.z_formulas import ClosedForm, ZFormulas
from analytic._fixed.calendar import EventTimes
from analytic._fixed.frequentist import ALPHA, frequentist_size, is_one_sided
from analytic._fixed.sample_size import Goal, check_method, size_for_all
from analytic._numerics.estimates import Estimate
from analytic._numerics.normal import normal_chance
from analytic._numerics.prior_averages import (
    centre_of,
    log_quadrature_average,
    mass_between,
    quantile,
    substitution_for,
)
from analytic._numerics.roots import rising_roots
from analytic._priors.forms import canonical
from analytic._priors.hypotheses import Hypotheses, hypotheses_of
from analytic._recursion.backward.bridges import NormalStep, Step
from analytic._recursion.protocol import Recursion
from analytic._sequential.boundary_values import Stretches, boundary_values
from analytic._sequential.calibrate import (
    HELD_AT_ONE,
    calibrated_threshold,
    check_false_evidence,
    check_spending,
    false_evidence_by_look,
    fixed_n_threshold,
    held_looks,
    spent_afresh,
)
from analytic._support.checks import Array
from analytic.model.priors import Canonical, Density
from analytic.model.sizes import Sizes
