"""The arbitrary-precision engine, written to be read beside the papers. It shares no numerical code with ``fast``.

Modules load on first use, so that importing one of them does not load the others.
"""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

if TYPE_CHECKING:
    from priorbound.reference.bounds import exceedance_bounds, posterior_mean_bounds
    from priorbound.reference.caratheodory import reduce_prior
    from priorbound.reference.credible import credible_interval
    from priorbound.reference.distributions import bayes_estimate
    from priorbound.reference.engine import solve
    from priorbound.reference.estimates import point_estimates
    from priorbound.reference.functional import functional_bounds
    from priorbound.reference.method_of_moments import prior_mean_and_variance
    from priorbound.reference.risk import bayes_risk_bounds

__all__ = [
    "bayes_estimate",
    "bayes_risk_bounds",
    "credible_interval",
    "exceedance_bounds",
    "functional_bounds",
    "point_estimates",
    "posterior_mean_bounds",
    "prior_mean_and_variance",
    "reduce_prior",
    "solve",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "belief": [],
        "bounds": ["exceedance_bounds", "posterior_mean_bounds"],
        "caratheodory": ["reduce_prior"],
        "credible": ["credible_interval"],
        "distributions": ["bayes_estimate"],
        "engine": ["solve"],
        "enumeration": [],
        "estimates": ["point_estimates"],
        "functional": ["functional_bounds"],
        "grid": [],
        "method_of_moments": ["prior_mean_and_variance"],
        "proof": [],
        "quantiles": [],
        "risk": ["bayes_risk_bounds"],
        "special": [],
        "system": [],
        "two_quantile": [],
    },
)
