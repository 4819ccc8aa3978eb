"""Seeded Hypothesis runs, scaled by one setting, and the fixtures that several folders share."""

import signal

import pytest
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


@pytest.fixture
def interruptible():
    """Ctrl-C works here and in child processes, even if pytest is a shell's background job, which ignores it."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
