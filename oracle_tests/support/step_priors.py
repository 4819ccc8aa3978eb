"""What an answer's step priors give, computed from the definitions and apart from both engines."""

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


def value_under(problem, prior):
    """The posterior mean or exceedance probability that the problem asks about."""
    atoms = posterior(problem, prior)
    if atoms is None:
        return None
    if problem["kind"] == "posterior_mean":
        return mp.fsum(at * weight for at, weight, _ in atoms)
    threshold = number(read_problem(problem).threshold)
    return mp.fsum(weight for at, weight, side in atoms if at > threshold or (side == "above" and at == threshold))


def assert_in_class(problem, prior, tolerance):
    """The prior, or its limit, meets every constraint to a relative tolerance."""
    constraints, atoms = read_problem(problem).prior, atoms_of(prior)
    down, up = 1 - mp.mpf(tolerance), 1 + mp.mpf(tolerance)
    assert all(mass >= 0 for _, mass, _ in atoms)
    assert down <= mp.fsum(mass for _, mass, _ in atoms) <= up
    assert all(number(constraints.low) * down <= at <= number(constraints.high) * up for at, _, _ in atoms)
    escapes = any(at == mp.inf for at, _, _ in atoms)
    for moment in constraints.moments:
        value = mp.fsum(mass * at**moment.order for at, mass, _ in atoms if at < mp.inf)
        assert value <= number(moment.high) * up, moment.name
        assert value >= number(moment.low) * down or (escapes and moment is constraints.moments[-1]), moment.name
    for bound in constraints.probabilities:
        cut = number(bound.below)
        assert mp.fsum(mass for at, mass, _ in atoms if at < cut * down) <= number(bound.high) + tolerance, bound.name
        assert mp.fsum(mass for at, mass, _ in atoms if at <= cut * up) >= number(bound.low) - tolerance, bound.name
