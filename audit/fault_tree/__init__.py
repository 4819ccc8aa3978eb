"""A plant's fault tree: its files become a model, a table joins it, and each top event becomes a problem."""
