"""From arguments to rows of arrays and back, and the compiling of kernels that work on them."""
