"""The version of the package, and of the files that it writes."""

VERSION = "0.2.0"

FORMAT_VERSION = 1
"""Written as ``format_version`` in every JSON document. A reader opens this version and all earlier ones."""
