"""What an answer's step priors and step densities give, computed from the definitions and apart from both engines."""

from math import comb

import mpmath

from priorbound.problems import read_problem

mp = mpmath.MPContext()
mp.dps = 80


def number(value):
    """A fraction, a decimal string or a float as an 80-digit mpf."""
    return mp.mpf(value.numerator) / value.denominator if hasattr(value, "denominator") else mp.mpf(value)


def atoms_of(prior):
    """(at, mass, side) for each atom of a StepPrior or of its JSON form."""
    if isinstance(prior, dict):
        return [(number(atom["at"]), number(atom["mass"]), atom.get("side")) for atom in prior["atoms"]]
    return [(number(atom.at), number(atom.mass), atom.side) for atom in prior.atoms]


def likelihood(data, theta):
    if hasattr(data, "demands"):
        return theta**data.failures * (1 - theta) ** (data.demands - data.failures)
    return theta**data.failures * mp.exp(-theta * number(data.exposure))


def posterior(problem, prior):
    """(at, probability, side) after the data, or None if they are impossible. Mass at infinity is left out."""
    data = read_problem(problem).data
    joint = [(at, mass * likelihood(data, at), side) for at, mass, side in atoms_of(prior) if at < mp.inf]
    marginal = mp.fsum(weight for _, weight, _ in joint)
    return [(at, weight / marginal, side) for at, weight, side in joint] if marginal else None


def pieces_of(prior):
    """(low, high, mass, side) for each piece of a StepDensity, each atom of a StepPrior, or those of a JSON form."""
    if isinstance(prior, dict) and "pieces" in prior:
        return [(*(number(each[key]) for key in ("from", "to", "mass")), each.get("side")) for each in prior["pieces"]]
    if hasattr(prior, "pieces"):
        return [(number(each.low), number(each.high), number(each.mass), each.side) for each in prior.pieces]
    return [(at, at, mass, side) for at, mass, side in atoms_of(prior)]


def _area(data, low, high):
    """The integral of the likelihood, from its antiderivative. That is a short sum for few failures, and cancels."""
    s = data.failures

    def antiderivative(x):
        if hasattr(data, "demands"):
            r = data.demands - s
            return -mp.fsum((-1) ** k * comb(s, k) * (1 - x) ** (r + k + 1) / (r + k + 1) for k in range(s + 1))
        t = number(data.exposure)
        if not t:
            return x ** (s + 1) / (s + 1)
        return -mp.exp(-x * t) * mp.fsum(mp.ff(s, k) * x ** (s - k) / t ** (k + 1) for k in range(s + 1))

    with mp.workdps(100 + 60 * s):
        return antiderivative(high) - antiderivative(low)


def marginal(data, prior, above=-1):
    """E[L], counting only θ > ``above``. Mass at infinity counts only if there are no data."""
    total = 0
    for low, high, mass, side in pieces_of(prior):
        if high == mp.inf:
            total += mass * (not data.exposure and not data.failures)
        elif low == high:
            total += mass * likelihood(data, low) * (low > above or (side == "above" and low == above))
        elif high > above:
            total += mass * _area(data, max(low, above), high) / (high - low)
    return total


def after(data, failures=0, size=0):
    """The data with more failures, each on a demand of its own, and a further failure-free test."""
    if hasattr(data, "demands"):
        return type(data)(data.failures + failures, data.demands + failures + int(size))
    return type(data)(data.failures + failures, data.exposure + size)


def value_under(problem, prior):
    """The posterior mean, moment or probability that the problem asks about, or None if the data are impossible."""
    read = read_problem(problem)
    data = read.data
    if not (total := marginal(data, prior)):
        return None
    if hasattr(read, "threshold"):
        return marginal(data, prior, number(read.threshold)) / total
    if hasattr(read, "future"):
        return 1 - marginal(after(data, size=list(vars(read.future).values())[-1]), prior) / total
    return marginal(after(data, failures=getattr(read, "order", 1)), prior) / total


def assert_in_class(problem, prior, tolerance):
    """The prior, or its limit, meets every constraint to a relative tolerance."""
    constraints, pieces = read_problem(problem).prior, pieces_of(prior)
    down, up = 1 - mp.mpf(tolerance), 1 + mp.mpf(tolerance)
    assert all(mass >= 0 for _, _, mass, _ in pieces)
    assert down <= mp.fsum(mass for _, _, mass, _ in pieces) <= up
    assert all(number(constraints.low) * down <= a <= b <= number(constraints.high) * up for a, b, _, _ in pieces)
    if constraints.mode is not None:
        mode = number(constraints.mode)
        assert all(any(mode * down <= end <= mode * up for end in piece[:2]) for piece in pieces)
    finite = [(low, high, mass) for low, high, mass, _ in pieces if high < mp.inf]
    for moment in constraints.moments:
        k = moment.order
        value = mp.fsum(mass * a**j * b ** (k - j) for a, b, mass in finite for j in range(k + 1)) / (k + 1)
        assert value <= number(moment.high) * up, moment.name
        escapes = len(finite) < len(pieces) and moment is constraints.moments[-1]
        assert value >= number(moment.low) * down or escapes, moment.name

    def mass_below(cut, strictly):
        spread = (mass * min(max((cut - a) / (b - a), 0), 1) for a, b, mass in finite if a < b)
        atoms = (mass for a, b, mass in finite if a == b and (a < cut or (a == cut and not strictly)))
        return mp.fsum([*spread, *atoms])

    for bound in constraints.probabilities:
        cut = number(bound.below)
        assert mass_below(cut * down, True) <= number(bound.high) + tolerance, bound.name
        assert mass_below(cut * up, False) >= number(bound.low) - tolerance, bound.name
