"""One module for each kind of problem about a prior class. Each states its objective, and calls the solver."""
