"""Reading what users give: exact numbers, the fields of JSON objects, and keyword arguments."""
