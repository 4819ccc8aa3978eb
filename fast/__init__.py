"""The fast engine."""

from priorbound.lazy import lazy_exports

__getattr__ = lazy_exports(
    __name__,
    {
        "engine": ["solve"],
        "bounds": ["posterior_mean_bounds", "exceedance_bounds"],
        "credible": ["credible_interval"],
        "risk": ["bayes_risk_bounds"],
        "estimates": ["point_estimates"],
        "distributions": ["bayes_estimate"],
    },
)
