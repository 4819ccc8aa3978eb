"""The formats of workbooks. Each module gives the sheets of one format as cells of text."""
