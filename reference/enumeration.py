"""The public name of :mod:`priorbound.reference.grid.enumeration`."""

from priorbound.reference.grid.enumeration import posterior_mean_bounds

__all__ = ["posterior_mean_bounds"]
