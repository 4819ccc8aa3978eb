"""Shortcuts for the commonest classes. The general solver takes every row that they leave unsettled."""
