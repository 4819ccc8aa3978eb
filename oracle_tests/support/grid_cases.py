"""Random problems on small grids that hold a member of the class."""

from fractions import Fraction

from hypothesis import strategies

from priorbound.audit.conform.random_problems.strategies import class_examples


def keywords(problem):
    """A problem's JSON form as keyword arguments."""
    return problem["data"] | problem["prior"] | {key: problem[key] for key in ["threshold"] if key in problem}


@strategies.composite
def grid_cases(draw, **choices):
    """(problem, grid): the member's atoms, and up to three more points, near them or far off."""
    example = draw(class_examples(**choices))
    atoms = [atom.at for atom in example.member.atoms]
    others = [Fraction(0), Fraction(1), atoms[0] / 100, atoms[-1] * 2, atoms[-1] * 1000]
    return example.problem, atoms + draw(strategies.lists(strategies.sampled_from(others), max_size=3, unique=True))
