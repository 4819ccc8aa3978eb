"""Linear algebra on a basis of the program over step priors.

Cells joined by basic cuts form a block of known mass. One atom of each block, its key, takes up whatever the others
leave, so only a square with a row for each moment and knot is ever inverted. Without a mode that is at most six rows.
Each result comes with a bound on its rounding error: a mass of 1e-30 can decide a bound, so a mass of 0 must be 0.
"""

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, add, div, mul, sub
from priorbound.fast.solver.state import FIRST_CUT, FIRST_POINT, NO, ROUNDING, VALUE, YES, State


@inner_kernel
def _choose_keys(s: State) -> bool:
    """Each block's key is its atom nearest the centre. False if a block has none."""
    for cell in range(s.cells):
        s.block[cell] = s.block[cell - 1] if s.basic[FIRST_CUT + cell] else cell
        s.block_end[s.block[cell]], s.key[cell], s.shared[cell] = cell + 1, -1, False
    for index in range(s.atoms):
        point = s.atom[index]
        block = s.block[s.cell[point]]
        key = s.key[block]
        s.shared[block] = key >= 0
        if key < 0 or abs(s.offset[point].real) < abs(s.offset[key].real):
            s.key[block] = point
    for cell in range(s.cells):  # noqa: SIM110 (numba compiles no generators)
        if s.key[s.block[cell]] < 0:
            return False
    return True


@inner_kernel
def _invert(s: State) -> bool:
    """Gauss-Jordan elimination with complete pivoting, which takes the most distant atoms first."""
    size = s.rows
    for row in range(size):
        s.pivot_row[row], s.row_is_used[row] = -1, False
        for place in range(size):
            s.tableau[row, place], s.tableau[row, size + place] = s.matrix[row, place], ONE if row == place else ZERO
    for _ in range(size):
        largest, top, lead = 0.0, 0, 0
        for row in range(size):
            for place in range(size):
                if not s.row_is_used[row] and s.pivot_row[place] < 0 and abs(s.tableau[row, place].real) > largest:
                    largest, top, lead = abs(s.tableau[row, place].real), row, place
        if largest == 0:
            return False
        s.row_is_used[top], s.pivot_row[lead] = True, top
        reciprocal = div(ONE, s.tableau[top, lead])
        for place in range(2 * size):
            if place >= size or s.pivot_row[place] < 0:
                entry = s.tableau[top, place] = mul(s.tableau[top, place], reciprocal)
                for row in range(size):
                    if row != top and entry.real != 0 and s.tableau[row, lead].real != 0:
                        s.tableau[row, place] = sub(s.tableau[row, place], mul(s.tableau[row, lead], entry))
    for place in range(size):
        for row in range(size):
            s.inverse[place, row] = s.tableau[s.pivot_row[place], size + row]
    return True


@inner_kernel
def factor(s: State) -> bool:
    """Prepare to solve with the present basis. False if it is singular."""
    if not _choose_keys(s):
        return False
    place = 0
    for index in range(s.rows + s.atoms):
        variable = index if index < s.rows else s.atom[index - s.rows]
        key = s.key[s.block[s.cell[variable]]] if variable >= FIRST_POINT else -1
        if s.basic[variable] and variable != key:
            s.working[place] = variable
            for row in range(s.rows):
                s.matrix[row, place] = sub(s.column[variable, row], s.column[key, row] if key >= 0 else ZERO)
            place += 1
    return _invert(s)


@inner_kernel
def _set_residual(s: State, transposed: bool) -> bool:
    """What the solution leaves of ``right_side``. True if that is only rounding."""
    negligible = True
    for row in range(s.rows):
        residual, magnitude = s.right_side[row], 0.0
        for place in range(s.rows):
            term = mul(s.matrix[place, row] if transposed else s.matrix[row, place], s.solution[place])
            residual, magnitude = sub(residual, term), magnitude + abs(term.real)
        s.residual[row] = residual
        negligible = negligible and abs(residual.real) <= ROUNDING / 100 * magnitude
    return negligible


@inner_kernel
def _solve_square(s: State, transposed: bool) -> None:
    """Solve for ``right_side``, refining the solution: where two atoms nearly coincide, the inverse alone is poor."""
    for row in range(s.rows):
        s.solution[row], s.residual[row] = ZERO, s.right_side[row]
    for _ in range(5):
        for place in range(s.rows):
            for row in range(s.rows):
                entry = s.inverse[row, place] if transposed else s.inverse[place, row]
                s.solution[place] = add(s.solution[place], mul(entry, s.residual[row]))
        if _set_residual(s, transposed):
            return


@inner_kernel
def _take_from_rows(s: State, which: int, variable: int) -> None:
    amount = s.amount[which, variable]
    if amount.real != 0:
        for row in range(s.rows):
            term = mul(amount, s.column[variable, row])
            s.right_side[row] = sub(s.right_side[row], term)
            s.magnitude[row] += abs(term.real)


@inner_kernel
def _set_right_side(s: State, which: int, entering: int) -> None:
    """What is left of each row once every key holds its whole block, and the nonbasic variables their amounts."""
    for row in range(s.rows):
        s.right_side[row] = s.target[row] if which == VALUE else ZERO
        s.magnitude[row] = abs(s.right_side[row].real)
    for slack in range(s.rows):
        if not s.basic[slack]:
            _take_from_rows(s, which, slack)
    if entering >= FIRST_POINT:
        _take_from_rows(s, which, entering)
    for block in range(s.cells):
        if s.block[block] == block:
            mass = sub(s.amount[which, FIRST_CUT + s.block_end[block]], s.amount[which, FIRST_CUT + block])
            if entering >= FIRST_POINT and s.block[s.cell[entering]] == block:
                mass = sub(mass, ONE)
            s.amount[which, s.key[block]], s.noise[which, s.key[block]] = mass, ROUNDING * abs(mass.real)
            _take_from_rows(s, which, s.key[block])


@inner_kernel
def _total(s: State, first_cell: int, end_cell: int) -> tuple[Wide, float]:
    """The total of the working atoms in some cells, and its noise: far less than their own, if two nearly coincide."""
    total, noise = ZERO, 0.0
    for row in range(s.rows):
        response = ZERO
        for place in range(s.rows):
            if s.working[place] >= FIRST_POINT and first_cell <= s.cell[s.working[place]] < end_cell:
                response = add(response, s.inverse[place, row])
                if row == 0:
                    total, noise = add(total, s.solution[place]), noise + abs(s.solution[place].real)
        noise += abs(response.real) * s.magnitude[row]
    return total, ROUNDING * noise


@inner_kernel
def _set_cut(s: State, which: int, entering: int, cell: int) -> None:
    """The basic cut before a cell, from the side of its block that has no key: a tiny mass there stays exact."""
    block = s.block[cell]
    key_before = s.cell[s.key[block]] < cell
    first, end = (cell, s.block_end[block]) if key_before else (block, cell)
    mass, noise = _total(s, first, end)
    if entering >= FIRST_POINT and first <= s.cell[entering] < end:
        mass, noise = add(mass, ONE), noise + ROUNDING
    outer = s.amount[which, FIRST_CUT + (end if key_before else first)]
    s.amount[which, FIRST_CUT + cell] = sub(outer, mass) if key_before else add(outer, mass)
    s.noise[which, FIRST_CUT + cell] = noise + ROUNDING * abs(outer.real)


@inner_kernel
def solve(s: State, which: int, entering: int) -> None:
    """Find the basic variables' values, or their rates as ``entering`` moves, from those of the nonbasic ones."""
    _set_right_side(s, which, entering)
    _solve_square(s, NO)
    for row in range(s.rows):
        s.magnitude[row] += abs(s.residual[row].real) * 10 / ROUNDING
        for place in range(s.rows):
            s.magnitude[row] += abs(s.solution[place].real * s.matrix[row, place].real)
    for place in range(s.rows):
        variable, noise = s.working[place], 0.0
        for row in range(s.rows):
            noise += ROUNDING * abs(s.inverse[place, row].real) * s.magnitude[row]
        if which == VALUE and variable >= FIRST_POINT and abs(s.solution[place].real) <= noise:
            s.solution[place] = ZERO
        s.amount[which, variable], s.noise[which, variable] = s.solution[place], noise
    for cell in range(s.cells):
        if s.shared[cell]:
            key = s.key[cell]
            total, noise = _total(s, cell, s.block_end[cell])
            s.amount[which, key], s.noise[which, key] = sub(s.amount[which, key], total), s.noise[which, key] + noise
        elif s.block[cell] != cell:
            _set_cut(s, which, entering, cell)


@inner_kernel
def set_multipliers(s: State) -> None:
    """The polynomial, and the constant for each block, whose sum equals the cost at every atom."""
    for place in range(s.rows):
        variable = s.working[place]
        s.right_side[place] = s.cost[variable]
        if variable >= FIRST_POINT:
            s.right_side[place] = sub(s.cost[variable], s.cost[s.key[s.block[s.cell[variable]]]])
    _solve_square(s, YES)
    for row in range(s.rows):
        s.multiplier[row] = s.solution[row]
    for block in range(s.cells):
        if s.block[block] == block:
            key = s.key[block]
            price, noise = s.cost[key], ROUNDING * abs(s.cost[key].real)
            for row in range(s.rows):
                term = mul(s.multiplier[row], s.column[key, row])
                price, noise = sub(price, term), noise + ROUNDING * abs(term.real)
            s.block_price[block], s.block_noise[block] = price, noise
