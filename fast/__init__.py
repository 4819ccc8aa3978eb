"""The float engine: arrays in, arrays out, on all cores. It shares no numerical code with ``reference``.

Modules load on first use, so that importing one of them does not load the others.
"""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

if TYPE_CHECKING:
    from priorbound.fast.bounds import exceedance_bounds, posterior_mean_bounds
    from priorbound.fast.caratheodory import reduce_prior
    from priorbound.fast.credible import credible_interval
    from priorbound.fast.distributions import bayes_estimate
    from priorbound.fast.engine import solve
    from priorbound.fast.estimates import point_estimates
    from priorbound.fast.functional import functional_bounds
    from priorbound.fast.method_of_moments import prior_mean_and_variance
    from priorbound.fast.risk import bayes_risk_bounds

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
        "risk": ["bayes_risk_bounds"],
        "special": [],
        "system": [],
    },
)
