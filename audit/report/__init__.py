"""Reports: each is one self-contained HTML page, drawn from the JSON that lies beside it."""
