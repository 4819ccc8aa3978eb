"""The public name of :mod:`priorbound.fast.grid.enumeration`."""

from priorbound.fast.grid.enumeration import posterior_mean_bounds

__all__ = ["posterior_mean_bounds"]
