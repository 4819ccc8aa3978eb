"""The papers' figures as printed. Cells stay text, because the number of printed digits is part of the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from priorbound.distributions import Atom, StepPrior
from priorbound.reading.fields import read_choice
from priorbound.tables.storage import load_documents

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class PrintedTable:
    """A table of a paper. ``stated`` holds the figures that its caption, or the text about it, adds."""

    title: str
    stated: Mapping[str, str]
    rows: tuple[Mapping[str, str], ...]

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a data frame of text."""
        import pandas as pd

        return pd.DataFrame([dict(row) for row in self.rows])


def _paper(name: str) -> dict[str, Any]:
    papers = load_documents("papers")
    return papers[read_choice(name, "paper", papers)]


def load_table(paper: str, number: int) -> PrintedTable:
    """A table by the number that it has in its paper, such as ``load_table("robust-bayes", 3)``."""
    tables = _paper(paper)["tables"]
    table = tables[read_choice(str(number), f"table of {paper}", tables)]
    rows = tuple(dict(zip(table["columns"], row, strict=True)) for row in table["rows"])
    return PrintedTable(table["title"], table["stated"], rows)


def load_step_priors() -> dict[str, StepPrior[Fraction]]:
    """G0 to G3 of robust-bayes (16) to (19), which the paper prints as distribution functions."""
    priors = {}
    for name, steps in _paper("robust-bayes")["step_priors"].items():
        masses = (after - before for before, after in pairwise(map(Fraction, ["0", *steps["cumulative"]])))
        priors[name] = StepPrior(tuple(Atom(Fraction(at), mass) for at, mass in zip(steps["at"], masses, strict=True)))
    return priors
