"""The ``fault_tree`` kind: its problem, its logic as decision diagrams, and the form of its answer."""
