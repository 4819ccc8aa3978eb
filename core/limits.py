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
POSTERIOR_ORDER = Limit(8, "for the order of a posterior moment")
QUANTILES = Limit(100, "quantiles and probability constraints")
GRID_POINTS = Limit(2_000_000, "grid points")
ENUMERATED_SUPPORTS = Limit(2_000_000, "supports to enumerate")
ERROR_FACTOR = Limit(10**9, "for an error factor")
REFINEMENTS = Limit(30, "refinements of a grid")
GRID_CONSTRAINTS = Limit(200, "constraints in a grid program")
MOMENT_ORDER = Limit(50, "for the order of a moment in a grid program")
OUTCOMES = Limit(20_000, "likely numbers of failures to sum a caller's loss over")

# Files
FILE_BYTES = Limit(2**30, "bytes in a file")
JSON_BYTES = Limit(2**26, "bytes in one JSON document or line")
INFLATED_BYTES = Limit(2**30, "bytes in an unpacked workbook")
NESTING = Limit(400, "levels of nesting in JSON")
ROWS = Limit(5_000_000, "rows in a table")
COLUMNS = Limit(5_000, "columns in a table")
CELL_LENGTH = Limit(32_767, "characters in a cell")
ROW_LENGTH = Limit(2**20, "characters in a row")
SHEET_ROWS = Limit(1_048_576, "rows in a sheet of a workbook")
SHEET_CELLS = Limit(50_000_000, "cells in a sheet of a workbook")
INFLATION = Limit(100, "times its packed size for an unpacked workbook")

# System trees
TREE_NODES = Limit(1_000_000, "nodes in a tree")
SIMULATION_RUNS = Limit(10_000_000, "simulated data sets")
TREE_STEPS = Limit(50_000_000, "steps in a tree's k-out-of-n and formula nodes")
FORMULA_DEGREE = Limit(32, "for the power of a part in a formula")
FORMULA_COEFFICIENTS = Limit(4_096, "coefficients in a node's formula, as 12 parts have; split the node")
FORMULA_EXPANSION = Limit(500_000, "products in expanding a formula")
EXACT_WORK = Limit(10**10, "word operations for a tree's exact posterior")
MATRIX_LEAVES = Limit(2_000, "leaves for an information matrix")
REFERENCE_MATRIX_LEAVES = Limit(200, "leaves for an information matrix in the reference")

# Belief and plausibility
INPUTS = Limit(1_000, "inputs")
INTERVALS = Limit(1_000, "intervals of one input")
SAMPLES = Limit(1_000_000, "samples")
MONTE_CARLO_RUNS = Limit(100_000_000, "Monte Carlo runs")
FORMULA_LENGTH = Limit(10_000, "characters in a formula")
FORMULA_DEPTH = Limit(100, "levels of nesting in a formula")
OUTPUTS = Limit(1_000, "outputs")
THRESHOLDS = Limit(1_000, "thresholds on a curve")
MEMBERSHIPS = Limit(10**9, "pairs of a sample and an interval")

# Fault trees
MODEL_BYTES = Limit(2**26, "bytes in a model's files")
MODEL_ELEMENTS = Limit(1_000_000, "elements in a model's files")
INCLUDE_DEPTH = Limit(20, "files that include one another")
GROUP_MEMBERS = Limit(12, "members of a common-cause group with an event for each subset")
DIAGRAM_NODES = Limit(5_000_000, "nodes in a fault tree's decision diagrams")
DIAGRAM_VARIABLES = Limit(10_000, "events and modules in one decision diagram")
SHARED_DEGREE = Limit(24, "for the power of a shared parameter that is followed exactly")
CORNER_STEPS = Limit(2_000_000, "steps in trying the corners of a fault tree with negations")

# Certificates
DECIMAL_LENGTH = Limit(10_000, "characters in a certificate's decimal")
RATIO_LENGTH = Limit(400_000, "characters in a certificate's ratio")
MULTIPLIER_BITS = Limit(100_000, "bits in a set of multipliers over their common denominator")
WITNESS_BITS = Limit(1_000_000, "bits in a witness's numbers over their common denominator")
EXCLUSIONS = Limit(16, "exclusions in a certificate")
WITNESS_ATOMS = Limit(128, "atoms in a witness")
EPSILON_POWER = Limit(32, "for a power of epsilon")
PIECE_POWER = Limit(4_000, "for the size of a power of epsilon in a witness with a mode")
CHECK_PRECISION = Limit(40_000, "bits of working precision")
CHECK_STEPS = Limit(2_000_000, "steps of work on one answer")

# Conformance
FRESH_PROBLEMS = Limit(100_000, "fresh problems")
ANSWER_LINE = Limit(2**22, "bytes in a line from the program under test")
