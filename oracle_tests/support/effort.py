"""The one setting for a longer run: PRIORBOUND_EFFORT=20 tries twenty times as many examples."""

import os

EFFORT = float(os.environ.get("PRIORBOUND_EFFORT", "1"))


def examples(usual):
    """How many examples a property or a seeded sweep tries, given how many it tries in the usual run."""
    return max(1, round(usual * EFFORT))
