"""System trees in JSON, as people write them: whole problems, a bare tree, or a list of nodes."""

import re
from collections.abc import Mapping

from priorbound.audit.files import Document, read_documents
from priorbound.audit.files.source import Source, decoded
from priorbound.errors import InvalidInputError


def read_json_trees(source: Source, encoding: str | None) -> list[Document] | None:
    """The problems of a file, or None if it is not JSON. A tree without its problem, or a list of nodes, is one."""
    if not _is_json(source, encoding):
        return None
    return _problems(list(read_documents(source, encoding=encoding)), source.name)


def _is_json(source: Source, encoding: str | None) -> bool:
    if source.path.suffix.lower() in (".json", ".jsonl", ".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        return "json" in source.path.suffix.lower()
    with source.path.open("rb") as file, decoded(file, source.name, encoding) as text:
        return re.match(r"\ufeff?\s*(?:\[\s*)?\{", text.read(4096)) is not None


def _problems(documents: list[Document], name: str) -> list[Document]:
    if not documents:
        raise InvalidInputError(f"{name}: holds no problem")
    objects = [document.value for document in documents if isinstance(document.value, Mapping)]
    if any("parent" in value for value in objects) and not any("tree" in value for value in objects):
        error = next((document.error for document in documents if document.error), None)
        return [Document(name, {"tree": [document.value for document in documents]}, error)]
    return [
        Document(document.place, {"tree": document.value}, document.error)
        if isinstance(document.value, Mapping) and "name" in document.value and "tree" not in document.value
        else document
        for document in documents
    ]
