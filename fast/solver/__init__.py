"""The one solver behind every bound over a prior class. docs/fast-solver.md gives the method."""
