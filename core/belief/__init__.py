"""Belief problems and their results, as both engines take and give them."""
