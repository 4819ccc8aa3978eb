"""The arbitrary-precision engine, written to be read beside the papers. It shares no numerical code with ``fast``.

Modules load on first use, so that importing one of them does not load the others.
"""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

if TYPE_CHECKING:
    from priorbound.reference.distributions.method_of_moments import prior_mean_and_variance
    from priorbound.reference.distributions.single_priors import bayes_estimate
    from priorbound.reference.engine import solve
    from priorbound.reference.fault_tree import fault_tree_bounds
    from priorbound.reference.grid.caratheodory import reduce_prior
    from priorbound.reference.grid.functional import functional_bounds
    from priorbound.reference.questions.bayes_risk import bayes_risk_bounds
    from priorbound.reference.questions.credible_interval import credible_interval
    from priorbound.reference.questions.exceedance import exceedance_bounds
    from priorbound.reference.questions.point_estimates import point_estimates
    from priorbound.reference.questions.posterior_mean import posterior_mean_bounds
    from priorbound.reference.questions.posterior_moment import posterior_moment_bounds
    from priorbound.reference.questions.prediction import prediction_bounds
    from priorbound.reference.questions.test_plan import test_plan

__all__ = [
    "bayes_estimate",
    "bayes_risk_bounds",
    "credible_interval",
    "exceedance_bounds",
    "fault_tree_bounds",
    "functional_bounds",
    "point_estimates",
    "posterior_mean_bounds",
    "posterior_moment_bounds",
    "prediction_bounds",
    "prior_mean_and_variance",
    "reduce_prior",
    "solve",
    "test_plan",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "belief": [],
        "distributions": ["bayes_estimate"],
        "distributions.method_of_moments": ["prior_mean_and_variance"],
        "engine": ["solve"],
        "enumeration": [],
        "fault_tree": ["fault_tree_bounds"],
        "grid": [],
        "grid.caratheodory": ["reduce_prior"],
        "grid.functional": ["functional_bounds"],
        "proof": [],
        "quantiles": [],
        "questions.bayes_risk": ["bayes_risk_bounds"],
        "questions.credible_interval": ["credible_interval"],
        "questions.exceedance": ["exceedance_bounds"],
        "questions.point_estimates": ["point_estimates"],
        "questions.posterior_mean": ["posterior_mean_bounds"],
        "questions.posterior_moment": ["posterior_moment_bounds"],
        "questions.prediction": ["prediction_bounds"],
        "questions.test_plan": ["test_plan"],
        "system": [],
        "two_quantile": [],
    },
)
