"""Formulas: parsing, and the exact symbolic work on them that both engines share."""
