"""Where the packaged data lies, and how its documents are opened."""

import json
from pathlib import Path
from typing import Any

from priorbound.problems import check_format_version
from priorbound.reading.fields import read_choice

DATA = Path(__file__).parent / "data"


def load_documents(folder: str) -> dict[str, dict[str, Any]]:
    """The JSON documents in one folder of the data, by name and in alphabetical order."""
    documents = {}
    for path in sorted((DATA / folder).glob("*.json")):
        documents[path.stem] = json.loads(path.read_text(encoding="utf-8"))
        check_format_version(documents[path.stem])
    return documents


def _examples() -> dict[str, Path]:
    return {path.name: path for path in sorted((DATA / "examples").iterdir())}


def example_names() -> list[str]:
    """The file names of the examples."""
    return list(_examples())


def example_path(name: str) -> Path:
    """The path of an example, given its file name with or without the extension."""
    examples = _examples()
    paths = {path.stem: path for path in examples.values()}
    return examples.get(name) or paths[read_choice(name, "example", paths)]
