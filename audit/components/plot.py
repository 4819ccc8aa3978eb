"""A picture of each component's range, with its ordinary estimate."""

import contextlib
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from priorbound.audit.display.terminal import safe_text

_RANGE_COLOUR, _ESTIMATE_COLOUR = "#2166ac", "#b2182b"
_LONGEST_NAME = 48
_INCHES_A_ROW = 0.22
_MOST_DECADES = 6
_NARROW_SPAN = 500
_STYLE: Any = {"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "priorbound"}


@contextlib.contextmanager
def _own_settings() -> Iterator[None]:
    """Matplotlib's defaults, whatever the user has set. On import it reads a matplotlibrc, and a bad one stops it."""
    environment = dict(os.environ)
    os.environ.update(MATPLOTLIBRC=os.devnull, MPLBACKEND="agg")
    try:
        with contextlib.chdir(Path(__file__).parent):
            import matplotlib
    finally:
        for name in "MATPLOTLIBRC", "MPLBACKEND":
            del os.environ[name]
        os.environ.update(environment)
    defaults: Any = {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # a script that the font lacks
        yield


def plot_ranges(results: Sequence[Mapping[str, str]], file: IO[bytes], image_format: str) -> None:
    """Draw on a logarithmic axis. A range that runs off it, to 0 or to infinity, ends in an arrow."""
    lower, upper, estimate = (
        [float(result[column] or "nan") for result in results] for column in ("lower", "upper", "estimate")
    )
    units = {result["prior_unit"] for result in results if result["lower"]}
    shared = units.pop() if len(units) == 1 else ""
    left, right = _axis_ends(lower, upper + estimate)
    rows = range(len(results))
    with _own_settings():
        from matplotlib.figure import Figure
        from matplotlib.ticker import LogLocator

        figure = Figure(figsize=(9, 1.4 + _INCHES_A_ROW * len(results)), layout="constrained")
        axes = figure.subplots()
        axes.set(xscale="log", xlim=(left, right), ylim=(len(results) - 0.4, -0.6))
        axes.set_xlabel(f"posterior mean {shared}".strip(), parse_math=False)
        if right < left * _NARROW_SPAN:  # powers of ten alone would be too few labels
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.tick_params(which="minor", labelbottom=False)
        starts, ends = ([min(max(end, left), right) for end in side] for side in (lower, upper))
        axes.hlines(rows, starts, ends, _RANGE_COLOUR, linewidth=3, label="range over the prior class")
        for true_ends, drawn in (lower, starts), (upper, ends):
            for row, end, place in zip(rows, true_ends, drawn, strict=True):
                marker = "<" if end < left else ">" if end > right else "|"
                axes.plot(place, row, marker, color=_RANGE_COLOUR, markersize=8, clip_on=False)
        axes.plot(estimate, rows, "o", color=_ESTIMATE_COLOUR, markersize=4, label="ordinary Bayes estimate")
        axes.set_yticks(rows, [_label(result, shared) for result in results], parse_math=False)
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
        figure.legend(loc="outside upper right", ncols=2, frameon=False)
        figure.savefig(file, format=image_format, dpi=150, metadata={"Date": None} if image_format == "svg" else None)


def _axis_ends(lower: list[float], others: list[float]) -> tuple[float, float]:
    """One lower bound that is all but 0 does not squeeze every other range into a corner."""
    must, may = ([value for value in values if 1e-280 < value < 1e280] for values in (others, lower))
    must = must or may or [1.0]
    return min(must + [value for value in may if value > min(must) / 10**_MOST_DECADES]) / 2, max(must + may) * 2


def _label(result: Mapping[str, str], shared_unit: str) -> str:
    name = safe_text(result["name"])
    name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
    remark = result["prior_unit"].removeprefix(shared_unit) if result["lower"] else result["status"]
    return f"{name} ({remark})" if remark else name
