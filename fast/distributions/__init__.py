"""Single priors, with the special functions and the quadrature that they need."""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

__all__ = [
    "bayes_estimate",
    "fit_beta",
    "fit_gamma",
    "fit_lognormal",
    "gamma_from_error_factor",
    "lognormal_from_logs",
    "lognormal_from_percentiles",
    "mean_and_variance",
    "mode",
    "ordinary_interval",
    "quantile",
    "raw_moment",
]

if TYPE_CHECKING:
    from priorbound.fast.distributions.data_book_forms import (
        fit_lognormal,
        gamma_from_error_factor,
        lognormal_from_logs,
        lognormal_from_percentiles,
    )
    from priorbound.fast.distributions.single_priors import (
        bayes_estimate,
        fit_beta,
        fit_gamma,
        mean_and_variance,
        mode,
        ordinary_interval,
        quantile,
        raw_moment,
    )
else:
    _FORMS = ["fit_lognormal", "gamma_from_error_factor", "lognormal_from_logs", "lognormal_from_percentiles"]
    __getattr__ = lazy_exports(__name__, {"data_book_forms": _FORMS, "single_priors": sorted({*__all__} - {*_FORMS})})
