"""The class that data books print: a mean and percentiles. docs/methods/data-book.md has the method."""
