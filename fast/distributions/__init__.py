"""Single priors, with the special functions and the quadrature that they need."""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

__all__ = [
    "bayes_estimate",
    "fit_beta",
    "fit_gamma",
    "mean_and_variance",
    "ordinary_interval",
    "quantile",
    "raw_moment",
]

if TYPE_CHECKING:
    from priorbound.fast.distributions.single_priors import (
        bayes_estimate,
        fit_beta,
        fit_gamma,
        mean_and_variance,
        ordinary_interval,
        quantile,
        raw_moment,
    )
else:
    __getattr__ = lazy_exports(__name__, {"single_priors": __all__})
