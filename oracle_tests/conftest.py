"""Seeded Hypothesis runs, scaled by one setting."""

from hypothesis import HealthCheck, settings

from oracle_tests.support.effort import examples

settings.register_profile(
    "priorbound",
    max_examples=examples(25),
    derandomize=True,
    database=None,
    deadline=None,
    print_blob=True,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("priorbound")
