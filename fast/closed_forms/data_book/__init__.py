"""The class that data books print: a mean and percentiles. docs/data-book.md has the method."""
