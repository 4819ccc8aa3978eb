"""The one solver behind every bound over a prior class. docs/methods/fast-solver.md gives the method."""
