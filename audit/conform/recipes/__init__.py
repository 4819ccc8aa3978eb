"""The recipes from which the frozen vectors, and fresh problems like them, are made."""
