"""Every size limit, in one place. Input past a limit is refused at once, with the limit's name."""

from dataclasses import dataclass

from priorbound.errors import LimitError


@dataclass(frozen=True)
class Limit:
    """The most of something that priorbound accepts."""

    most: int
    unit: str

    def check(self, size: float, place: str) -> None:
        """Raise :class:`LimitError`, naming ``place``, if ``size`` is past the limit."""
        if size > self.most:
            raise LimitError(f"{place}: past the limit of {self.most:,} {self.unit}")


# Numbers
DIGITS = Limit(1_000, "digits of precision")
NUMBER_LENGTH = Limit(2_000, "characters in a number")
EXPONENT = Limit(300, "for the size of a decimal exponent")

# Data and prior classes
FAILURES = Limit(10**9, "failures")
DEMANDS = Limit(10**15, "demands")
MOMENTS = Limit(6, "moments")
QUANTILES = Limit(100, "quantiles and probability constraints")
GRID_POINTS = Limit(2_000_000, "grid points")
ENUMERATED_SUPPORTS = Limit(2_000_000, "supports to enumerate")

# Files
FILE_BYTES = Limit(2**30, "bytes in a file")
JSON_BYTES = Limit(2**26, "bytes in one JSON document or line")
INFLATED_BYTES = Limit(2**30, "bytes in an unpacked workbook")
NESTING = Limit(400, "levels of nesting in JSON")
ROWS = Limit(5_000_000, "rows in a table")
COLUMNS = Limit(5_000, "columns in a table")
CELL_LENGTH = Limit(32_767, "characters in a cell")

# System trees
TREE_NODES = Limit(1_000_000, "nodes in a tree")
SIMULATION_RUNS = Limit(10_000_000, "simulated data sets")

# Belief and plausibility
INPUTS = Limit(1_000, "inputs")
INTERVALS = Limit(1_000, "intervals of one input")
SAMPLES = Limit(1_000_000, "samples")
MONTE_CARLO_RUNS = Limit(100_000_000, "Monte Carlo runs")
FORMULA_LENGTH = Limit(10_000, "characters in a formula")
FORMULA_DEPTH = Limit(100, "levels of nesting in a formula")
