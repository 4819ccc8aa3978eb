"""The robust-bayes paper's own methods: linear programs on grids, with enumeration and Caratheodory's reduction."""

from typing import TYPE_CHECKING

from priorbound.lazy import lazy_exports

__all__ = ["exceedance_bounds", "posterior_mean_bounds"]

if TYPE_CHECKING:
    from priorbound.reference.grid.bounds import exceedance_bounds, posterior_mean_bounds
else:
    __getattr__ = lazy_exports(__name__, {"bounds": __all__})
