"""A system tree from a table with a row for each node and a ``parent`` column, read like any component table."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from priorbound import limits
from priorbound.audit.components.blocks import Component
from priorbound.audit.components.conversion import StatedUnits
from priorbound.audit.components.headers import PROBABILITY_BELOW, is_of_prior, quantile_level
from priorbound.audit.components.plans import plan_for
from priorbound.audit.components.rows import ComponentTable
from priorbound.audit.components.statements import json_form, state
from priorbound.audit.components.units import read_unit
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Table
from priorbound.distributions import Beta
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import exact_text
from priorbound.reading.fields import read_choice
from priorbound.system.priors import LeafClass, LeafPrior, TwoMoments
from priorbound.system.problem import MOST_FAULTS, Tree, read_tree

_NODE_KEYS = {role: role for role in ("name", "parent", "structure", "k", "formula", "successes", "failures")}
_NODE_KEYS["demands"] = "trials"


def read_tree_table(components: ComponentTable, digits: int) -> list[dict[str, Any]]:
    """The flat JSON form of a table's tree. The error lists the bad rows."""
    table, nodes, places, faults = components.table, [], [], []
    for count, (component, cells) in enumerate(_rows(components), 1):
        limits.TREE_NODES.check(count, table.name)
        place = table.place(component.row)
        try:
            if component.error:
                raise InvalidInputError(component.error)
            cells |= _trials(component, cells)
            prior, warnings = _prior(component, cells, components, digits)
        except InvalidInputError as fault:
            faults.append(f"{place}{', ' if str(fault).startswith('column') else ': '}{fault}")
            if len(faults) == MOST_FAULTS:
                break
            continue
        for warning in warnings:
            warn(f"{table.name}, {place}: {warning}")
        node: dict[str, Any] = {key: cells[role] for role, key in _NODE_KEYS.items() if role in cells}
        nodes.append(node | ({"prior": prior} if prior else {}))
        places.append(place)
    if faults or not nodes:
        raise InvalidInputError("\n".join(faults) or f"{table.name}: has no rows")
    read_tree(nodes, places)  # here a fault can be told by its row
    return nodes


def _rows(components: ComponentTable) -> Iterator[tuple[Component, dict[str, str]]]:
    """Each row, with its cells that are not empty."""
    for block in components.blocks():
        for place, component in enumerate(block.components()):
            yield component, {role: texts[place] for role, texts in block.texts.items() if texts[place]}


def _trials(component: Component, cells: Mapping[str, str]) -> dict[str, str]:
    """The demands as a plain count, if they are in thousands, say."""
    unit = read_unit(dict(component.form.units.of_roles).get("demands", ""))
    if "exposure" in cells or (unit and unit.is_time):
        raise InvalidInputError("a node's counts must be of demands, and not of a time")
    return {"demands": exact_text(Fraction(cells["demands"]) * unit.size)} if unit else {}


def _is_per_demand(units: StatedUnits) -> bool:
    """Whether a prior's unit is that of a probability of failure. A per cent may as well be of a reliability."""
    texts = [*(text for role, text in units.of_roles if is_of_prior(role)), units.cell, units.default, *units.titles]
    return any(unit and unit.is_rate and not unit.is_per_cent for unit in map(read_unit, texts))


def _prior(
    component: Component, cells: Mapping[str, str], components: ComponentTable, digits: int
) -> tuple[dict[str, Any], list[str]]:
    """A node's ``prior``, and the warnings about it."""
    form, stated = component.form, [role for role in cells if is_of_prior(role) and role != "prior_of"]
    is_of_failure = form.units.is_joined or _is_per_demand(form.units)  # as in every data book
    side = cells.get("prior_of", "unreliability" if is_of_failure else None)
    of = {"of": side} if side else {}
    word = read_choice(cells["prior"], "prior", ("beta", "moments", "atoms", "class")) if "prior" in cells else None
    if "atoms" in cells:
        if stated or word not in (None, "atoms"):
            raise InvalidInputError("give either atoms or another prior")
        return {"atoms": _atoms(components.table, cells["atoms"], components.columns.roles.get("atoms", 0))} | of, []
    if not stated and word is None:
        return {}, []
    has_percentiles = any(quantile_level(role) is not None for role in stated)
    if word == "class" or (word is None and (has_percentiles or form.keep or form.as_printed or form.unimodal)):
        if side is None:
            raise InvalidInputError("a prior class needs the column prior_of, with reliability or unreliability")
        statement = state(_without_counts(component), digits)
        if statement.prior is None:
            raise InvalidInputError("an improper prior gives no class")
        return {"class": statement.prior} | of, list(statement.warnings)
    prior, warnings = _single_prior(_without_counts(component), digits)
    if word not in (None, "beta" if "beta" in prior else "moments"):
        raise InvalidInputError(f"prior: says {word}, but the row's numbers are not of that form")
    return prior | of, warnings


def _without_counts(component: Component) -> Component:
    """A leaf's prior is read as a component's that has seen no demand. The tree holds its counts."""
    values = component.values | {"failures": "0", "demands": "0"}
    return component._replace(form=component.form._replace(stated=tuple(values)), values=values)


def _single_prior(component: Component, digits: int) -> tuple[dict[str, Any], list[str]]:
    form = component.form._replace(as_printed=False, unimodal=False, keep=None)
    recipe = plan_for(form).recipe
    if recipe is None:
        raise InvalidInputError("a leaf's prior needs alpha and beta, a mean with a variance or sd, or percentiles")
    is_by_moments = bool({"variance", "sd"} & set(recipe.parameters))
    if recipe.family != "beta" and not is_by_moments:
        raise InvalidInputError(
            f"a leaf's prior is of a probability, and cannot be a {recipe.family}; give only its mean and sd, "
            "or write class in a column prior to take every prior with its mean and variance"
        )
    statement = state(component._replace(form=form._replace(keep=("mean", "variance"))), digits)
    warnings = list(statement.warnings if statement.plan.checked else (*component.notes, *statement.plan.notes))
    if recipe.family != "beta":
        warnings.append(f"only the mean and variance of the {recipe.family} are used")
    if unused := [
        role
        for role in form.stated
        if role.startswith(("support", "mode", "moment", PROBABILITY_BELOW)) and role not in statement.plan.checked
    ]:
        warnings.append(f"{' and '.join(unused)}: not used, since the prior is no class; write class in a column prior")
    if is_by_moments and statement.prior:
        return {key: statement.prior[key] for key in ("mean", "variance")}, warnings
    return {"beta": json_form(list(vars(statement.ordinary_prior).values()))}, warnings


def _atoms(table: Table, cell: str, column: int) -> list[dict[str, str | None]]:
    """A step prior, written as ``0.9: 0.25; 0.99: 0.75``."""
    pairs = [pair.split(":") for pair in cell.split(";") if pair.strip()]
    try:
        if any(len(pair) != 2 for pair in pairs):
            raise InvalidInputError("expected places and masses, as in 0.9: 0.25; 0.99: 0.75")
        return [{"at": table.read_number(at, column), "mass": table.read_number(mass, column)} for at, mass in pairs]
    except InvalidInputError as error:
        raise InvalidInputError(f"column 'atoms': {error}") from None


def leaf_conflicts(tree: Tree, key: str) -> list[str]:
    """A warning for each leaf whose counts are far out in a tail of its prior. ``key`` is what turns a prior round."""
    from priorbound.audit.components.checks import LEAST_CHANCE, in_words
    from priorbound.audit.components.laws import beta_conflicts

    leaves = [(node, shapes) for node in tree if node.trials and (shapes := _beta_shapes(node.prior))]
    rows = [(*shapes, node.failures, node.trials) for node, shapes in leaves]
    conflicts = beta_conflicts(rows, LEAST_CHANCE)
    reversed_too = beta_conflicts([(beta, alpha, *counts) for alpha, beta, *counts in rows], LEAST_CHANCE)
    return [
        f"the prior and the counts of {node.name!r} conflict: the prior predicts about "
        f"{in_words(node.trials * alpha / (alpha + beta))} failures in {node.trials:,} trials, not {node.failures:,}"
        + f". They agree if the prior is of the other probability; {key} says whether reliability or unreliability"
        * (not also)
        for (node, (alpha, beta)), conflict, also in zip(leaves, conflicts, reversed_too, strict=True)
        if conflict
    ]


def _beta_shapes(prior: LeafPrior | None) -> tuple[float, float] | None:
    """Of the beta for a leaf's unreliability, where its prior has one. A class with no variance gets a wide one."""
    if isinstance(prior, LeafClass) and prior.prior.moments:
        mean, *others = (moment.high for moment in prior.prior.moments)
        variance = others[0] - mean**2 if others else 3 * (mean * (1 - mean)) ** 2
        prior = TwoMoments(mean if prior.of_reliability else 1 - mean, variance)
    if isinstance(prior, TwoMoments) and prior.variance > 0:
        size = min(prior.mean * (1 - prior.mean) / prior.variance - 1, Fraction(10**15))
        prior = Beta(prior.mean * size, (1 - prior.mean) * size)
    return (float(prior.beta), float(prior.alpha)) if isinstance(prior, Beta) and prior.alpha > 0 < prior.beta else None
