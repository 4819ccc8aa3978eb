"""What a row's class is."""

import pytest

from priorbound import InvalidInputError
from priorbound.audit.components.plans import Form, plan_for, read_keep


def plan(family, stated, keep=None):
    return plan_for(Form(family, ("failures", "exposure", *stated.split()), keep=read_keep(keep)))


@pytest.mark.parametrize(
    ("family", "stated", "keep", "constraints", "estimate_prior"),
    [
        ("gamma", "alpha beta", None, "mean variance", "named gamma"),
        ("gamma", "alpha beta p95 median mean p05", None, "mean p05 median p95", "named gamma"),
        ("gamma", "alpha beta mean", "95th, 5%", "p05 p95", "named gamma"),
        ("beta", "mean sd", "mean,variance,p95", "mean sd p95", "named beta"),
        ("lognormal", "median error_factor", None, "mean variance", "named lognormal"),
        (None, "mean error_factor p95", None, "mean p95", "named lognormal"),
        (None, "mean variance p95", "p95", "p95", "matching gamma"),
        (None, "support p95 mean", None, "mean p95 support", None),
    ],
)
def test_the_class_is_what_is_kept_or_stated_or_else_two_moments(family, stated, keep, constraints, estimate_prior):
    chosen = plan(family, stated, keep)
    assert (" ".join(chosen.constraints), chosen.recipe and chosen.recipe.words) == (constraints, estimate_prior)


@pytest.mark.parametrize(
    ("family", "stated", "keep", "cause"),
    [
        ("gamma", "", None, "no prior is given"),
        ("gamma", "alpha median", None, "both alpha and beta"),
        ("lognormal", "error_factor", None, "a median or a mean"),
        (None, "mean variance", "p05", "cannot keep p05"),
        (None, "variance", None, "needs an exact mean"),
        (None, "mean moment3", None, "every lower moment"),
        (None, "mean demands", None, "exactly one of"),
        (None, "mean", "maen", "did you mean 'mean'"),
    ],
)
def test_a_row_without_a_clear_class_is_refused(family, stated, keep, cause):
    with pytest.raises(InvalidInputError, match=cause):
        plan(family, stated, keep)
