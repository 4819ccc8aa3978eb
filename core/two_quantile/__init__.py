"""The problem and the results of the two-quantile paper, as both engines have them."""
