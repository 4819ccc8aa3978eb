"""Writing a report's folder: its page, its JSON, its certificates and a copy of its inputs."""

import re
import shutil
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from priorbound.audit.display import numbers
from priorbound.audit.files import Source, check_writable, json_text, read_json, write_whole
from priorbound.audit.report import plots, step_plots
from priorbound.errors import InvalidInputError

if TYPE_CHECKING:
    import jinja2

TEMPLATES = Path(__file__).parent / "templates"


def make_folder(directory: str | Path) -> Path:
    """The folder of a report. A command makes it before its long work, so that a bad name costs nothing."""
    try:
        Path(directory).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInputError(f"{directory}: cannot be made a folder: {error.strerror}") from None
    check_writable(Path(directory, "report.html"))
    return Path(directory)


def render(name: str, data: Mapping[str, Any], *, release: str = "", place: Callable[[str], str] | None = None) -> str:
    """The page of a report, drawn from its JSON alone, with the templates that were kept for a ``release`` if any were.

    A template says ``{{ place("row 2") }}`` where a part begins, and ``{{ place("") }}`` where it ends. That writes
    nothing, but lets ``priorbound check`` name the part in which a page was edited.
    """
    template = _environment(release).get_template(f"{name}.html")
    return template.render(read_json(json_text(data)), place=place or (lambda _: "")) + "\n"


@cache
def _environment(release: str) -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([TEMPLATES / release, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        short=numbers.short, scientific=numbers.scientific, outward=numbers.outward, json=json_text
    )
    environment.globals.update(
        factor_style=numbers.factor_style,
        mass_style=numbers.mass_style,
        range_plot=plots.range_plot,
        prior_plot=plots.prior_plot,
        factor_plot=plots.factor_plot,
        step_plot=step_plots.step_plot,
    )
    return environment


def copy_names(name: str, inputs: Mapping[str, Source]) -> dict[str, str]:
    """Where in the folder each input is copied, by its role: the ``copies`` of the report's data."""
    endings = {role: re.search(r"\.\w{1,5}$|$", source.name, re.ASCII) for role, source in inputs.items()}
    return {role: f"{name}-inputs/{role}{ending[0] if ending else ''}" for role, ending in endings.items()}


def write_report(
    name: str,
    data: Mapping[str, Any],
    directory: str | Path,
    *,
    certified: Iterable[Mapping[str, Any] | None] = (),
    inputs: Mapping[str, Source] | None = None,
) -> Path:
    """Write NAME.json and NAME.html, which shows nothing that the JSON does not hold, and return the page's path.

    Those of the answers ``certified`` that have certificates go in NAME-certificates.jsonl, for ``priorbound check``.
    The ``inputs`` are copied to their :func:`copy_names`.
    """
    certificates = [json_text(answer) + "\n" for answer in certified if answer and "certificate" in answer]
    files = {
        f"{name}-certificates.jsonl": certificates,
        f"{name}.json": [json_text(data, indent=1), "\n"],
        f"{name}.html": [render(name, data)],
    }
    folder = make_folder(directory)
    for source, copy in zip((inputs or {}).values(), copy_names(name, inputs or {}).values(), strict=True):
        make_folder((folder / copy).parent)
        with source.path.open("rb") as original, write_whole(folder / copy, binary=True) as file:
            shutil.copyfileobj(original, file)
    for file_name, lines in files.items():
        if not lines:
            (folder / file_name).unlink(missing_ok=True)  # an earlier report's would pass for this one's
            continue
        with write_whole(folder / file_name) as file:
            file.writelines(lines)
    return folder / f"{name}.html"
