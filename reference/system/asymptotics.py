"""The information matrix (1.10) and the virtual sample sizes (2.16) and (2.17) of the system-tree paper.

The proof of Lemma 2.5 quotes the identity that links them: N*_1 gᵀ I⁻¹ g = θ_1 (1 − θ_1), with g = ∂θ_1 / ∂θ.
"""

from collections.abc import Mapping

from priorbound import limits
from priorbound.reading.exact import Number, read_digits
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, real, result
from priorbound.reference.system.recursion import leaf_posterior, working_context
from priorbound.reference.system.structures import Chances, derivatives, structure_function
from priorbound.system.estimates import (
    Information,
    VirtualSize,
    certain_node,
    read_reliabilities,
    read_single_prior_tree,
)
from priorbound.system.problem import Tree


def _true_values(mp: Context, tree: Tree, reliabilities: Mapping[str, Number] | None) -> dict[int, Chances]:
    """Each node's θ, from the leaves' given reliabilities or, where none is given, their estimates."""
    values = {
        position: Chances(real(mp, number), real(mp, 1 - number))
        for position, number in read_reliabilities(tree, reliabilities).items()
    }
    for position, node in reversed(list(enumerate(tree))):
        if node.parts:
            values[position] = structure_function(mp, node, [values[part] for part in node.parts])
        elif position not in values:
            values[position] = leaf_posterior(mp, node).mean
        if not all(values[position]):
            raise certain_node(node)
    return values


def virtual_sizes(
    tree: object, *, reliabilities: Mapping[str, Number] | None = None, digits: int = DEFAULT_DIGITS
) -> dict[str, VirtualSize[Real]]:
    """How many trials of its own would tell as much about each node as all the tests in its subtree."""
    read, digits = read_single_prior_tree(tree), read_digits(digits)
    mp = working_context(digits)
    values = _true_values(mp, read, reliabilities)
    variances: dict[int, Real] = {}
    found = {}
    for position, node in reversed(list(enumerate(read))):
        spread, from_parts = values[position].works * values[position].fails, mp.zero
        if node.parts:
            slopes = derivatives(mp, node, [values[part] for part in node.parts])
            inherited = mp.fsum(d**2 * variances[part] for d, part in zip(slopes, node.parts, strict=True) if d)
            from_parts = spread / inherited if inherited else mp.inf  # (2.16)
        total = node.trials + from_parts  # (2.17)
        variances[position] = spread / total if total else mp.inf
        numbers = (*values[position], from_parts, total, variances[position])
        found[node.name] = VirtualSize(*(result(number, digits) for number in numbers))
    return dict(reversed(found.items()))


def information(
    tree: object, *, reliabilities: Mapping[str, Number] | None = None, digits: int = DEFAULT_DIGITS
) -> Information:
    """I = Σ_m (∂θ_m/∂θ) n_m / (θ_m (1 − θ_m)) (∂θ_m/∂θ)ᵀ, where θ holds the leaves' reliabilities."""
    read, digits = read_single_prior_tree(tree), read_digits(digits)
    leaves = [position for position, node in enumerate(read) if not node.parts]
    limits.REFERENCE_MATRIX_LEAVES.check(len(leaves), "tree")  # it is inverted in pure Python
    mp = working_context(digits)
    values, matrix = _true_values(mp, read, reliabilities), mp.zeros(len(leaves))
    gradients = {leaf: {column: mp.one} for column, leaf in enumerate(leaves)}
    for position, node in reversed(list(enumerate(read))):
        if node.parts:
            slopes = zip(derivatives(mp, node, [values[part] for part in node.parts]), node.parts, strict=True)
            gradients[position] = {i: d * entry for d, part in slopes for i, entry in gradients.pop(part).items()}
        weight = node.trials / (values[position].works * values[position].fails)
        for i, left in gradients[position].items():
            for j, right in gradients[position].items():
                matrix[i, j] += left * weight * right
    gradient = mp.matrix([gradients[0][column] for column in range(len(leaves))])
    variance, shown = _inverse_form(mp, matrix, gradient), context(digits)
    return Information(
        tuple(read[leaf].name for leaf in leaves),
        shown.matrix([[result(entry, digits) for entry in row] for row in matrix.tolist()]),
        shown.matrix([result(entry, digits) for entry in gradient]),
        None if variance is None else result(variance, digits),
    )


def _inverse_form(mp: Context, matrix: Real, vector: Real) -> Real | None:
    """vᵀ M⁻¹ v by symmetric elimination, or None if a pivot is lost in rounding."""
    rows, rest, total = matrix.tolist(), list(vector), mp.zero
    for i, row in enumerate(rows):
        if row[i] <= matrix[i, i] * mp.sqrt(mp.eps):
            return None
        total += rest[i] ** 2 / row[i]
        for j in range(i + 1, len(rows)):
            if factor := row[j] / row[i]:
                rest[j] -= factor * rest[i]
                rows[j][j:] = [entry - factor * above for entry, above in zip(rows[j][j:], row[j:], strict=True)]
    return total
