"""Random problems of every kind, for property tests."""
