"""The times at which a model's rates may change abruptly."""

from functools import lru_cache
from itertools import combinations

import sympy

from calibrate.model import TIME


@lru_cache(maxsize=128)
def find_breakpoints(
    rates: tuple[sympy.Expr, ...], states: tuple[str, ...]
) -> tuple[sympy.Expr, ...]:
    """Where a term such as `t - 10` changes sign, or two arguments of min or max cross.

    Every step, ramp and pulse that the model language can write is built on such a term.
    """
    terms = {term for rate in rates for term in rate.atoms(sympy.Add)}
    for rate in rates:
        for choice in rate.atoms(sympy.Min, sympy.Max):
            terms |= {one - other for one, other in combinations(choice.args, 2)}
    roots = set()
    for term in terms:
        if term.has(TIME) and not term.has(*map(sympy.Symbol, states)):
            slope = term.diff(TIME)
            if slope != 0 and not slope.has(TIME):
                roots.add(-term.subs(TIME, 0) / slope)
    return tuple(sorted(roots, key=sympy.default_sort_key))
