"""Open-PSA's built-in probabilities of being failed at a time. Each takes an mpmath context, then its arguments."""

from fractions import Fraction
from typing import Any

Real = Any


def repairable(mp: Any, on_demand: Real, rate: Real, repair: Real, time: Real) -> Real:
    """The GLM: failed at the start with probability ``on_demand``, then failing and being repaired."""
    total = rate + repair
    return on_demand - (rate / total - on_demand) * mp.expm1(-total * time) if total else on_demand


def weibull(mp: Any, scale: Real, shape: Real, shift: Real, time: Real) -> Real:
    if time <= shift:
        return mp.zero
    return -mp.expm1(-min(((time - shift) / scale) ** shape, mp.prec))


def since_renewal(interval: Fraction, first: Fraction, time: Fraction) -> Fraction:
    """How long a part has gone untested, if each test renews it at once. A test at ``time`` itself is still to come."""
    return time if time <= first else (time - first) % interval or interval


def periodic_test(mp: Any, tests: Real, elapsed: Real, *parameters: Real) -> Real:
    """A part that is working, failed unseen, or in repair: after whole ``tests`` intervals and ``elapsed`` hours more.

    A test can fail a working part, and finds a failure with probability ``coverage``. A part in repair is not tested.
    """
    rate, test_rate, repair, interval, first, on_test, duration, available, coverage, bad_repair = parameters

    def running(time: Real) -> Real:
        """The matrix that takes the three probabilities through some hours without a test."""
        survives, still_in_repair = mp.exp(-rate * time), mp.exp(-repair * time)
        overlap = time * survives if rate == repair else (still_in_repair - survives) / (rate - repair)
        restored = (1 - bad_repair) * repair * overlap
        rows = [[survives, 0, restored], [1 - survives, 1, 1 - restored - still_in_repair], [0, 0, still_in_repair]]
        return mp.matrix(rows)

    def testing(time: Real) -> Real:
        passes, step = (1 - on_test) * mp.exp(-test_rate * time), running(time)
        step[:, 0] = mp.matrix([passes, (1 - passes) * (1 - coverage), (1 - passes) * coverage])
        step[:, 1] = mp.matrix([0, 1 - coverage, coverage])
        return step

    period = running(interval - duration) * testing(duration)
    state = period ** int(tests) * running(first) * mp.matrix([1, 0, 0])
    if elapsed > duration:
        return 1 - (running(elapsed - duration) * testing(duration) * state)[0]
    if not available:
        state[0] = 0
    return 1 - (testing(elapsed) * state)[0]
