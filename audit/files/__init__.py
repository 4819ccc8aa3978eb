"""The one path for reading tables and JSON as people save them, and for writing files whole."""

from priorbound.audit.files.documents import Document, json_text, read_documents, read_json
from priorbound.audit.files.numerals import stored_text
from priorbound.audit.files.output import (
    check_writable,
    is_replaceable,
    open_output,
    output_format,
    spreadsheet_text,
    write_whole,
)
from priorbound.audit.files.records import Row
from priorbound.audit.files.source import Source
from priorbound.audit.files.table import Table, header_key, read_table

__all__ = [
    "Document",
    "Row",
    "Source",
    "Table",
    "check_writable",
    "header_key",
    "is_replaceable",
    "json_text",
    "open_output",
    "output_format",
    "read_documents",
    "read_json",
    "read_table",
    "spreadsheet_text",
    "stored_text",
    "write_whole",
]
