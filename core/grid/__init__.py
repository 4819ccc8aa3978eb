"""The grids and arguments of the robust-bayes paper's own methods, as both engines take them."""
