"""The one path for reading tables and JSON as people save them, and for writing files whole."""

from priorbound.audit.files.documents import Document, json_text, read_documents, read_json
from priorbound.audit.files.output import is_replaceable, open_output, spreadsheet_text, write_whole
from priorbound.audit.files.records import Row
from priorbound.audit.files.table import Table, header_key, read_table

__all__ = [
    "Document",
    "Row",
    "Table",
    "header_key",
    "is_replaceable",
    "json_text",
    "open_output",
    "read_documents",
    "read_json",
    "read_table",
    "spreadsheet_text",
    "write_whole",
]
