"""Writing a report's page and its JSON."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from priorbound.audit.display.numbers import short
from priorbound.audit.files import json_text, write_whole
from priorbound.audit.report import plots
from priorbound.errors import InvalidInputError


def make_folder(directory: str | Path) -> Path:
    """The folder of a report. A command makes it before its long work, so that a bad name costs nothing."""
    try:
        Path(directory).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInputError(f"{directory}: cannot be made a folder: {error.strerror}") from None
    return Path(directory)


def write_report(
    name: str, data: Mapping[str, Any], directory: str | Path, *, certified: Iterable[Mapping[str, Any] | None] = ()
) -> Path:
    """Write NAME.json and NAME.html, which shows nothing that the JSON does not hold, and return the page's path.

    Those of the answers ``certified`` that have certificates go in NAME-certificates.jsonl, for ``priorbound check``.
    """
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(short=short, json=json_text)
    environment.globals.update(range_plot=plots.range_plot, prior_plot=plots.prior_plot)
    files = {
        f"{name}-certificates.jsonl": [json_text(answer) for answer in certified if answer and "certificate" in answer],
        f"{name}.json": [json_text(data, indent=1)],
        f"{name}.html": [environment.get_template(f"{name}.html").render(data)],
    }
    folder = make_folder(directory)
    for file_name, lines in files.items():
        if not lines:
            (folder / file_name).unlink(missing_ok=True)  # an earlier report's would pass for this one's
            continue
        with write_whole(folder / file_name) as file:
            file.writelines(line + "\n" for line in lines)
    return folder / f"{name}.html"
