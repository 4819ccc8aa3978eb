"""Solving many problems: choosing the engine, spreading the work, and resuming it."""
