"""Rigorous interval arithmetic on formulas, for belief and plausibility."""
