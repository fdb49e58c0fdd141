"""A model's mathematics as a paper would print it, in plain text and in LaTeX."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.str import StrPrinter

from calibrate.model import Flow, Model

_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega")
_GREEK = {*greek_letters_set, *_CAPITALS} - {"omicron", "lamda"}


def equations_text(model: Model) -> list[str]:
    """One line for each compartment, then one for each definition."""
    return [f"{left} = {' '.join(terms)}" for left, terms in Text(model).equations()]


def equations_latex(model: Model) -> list[str]:
    """The lines of `equations_text` in LaTeX, without delimiters."""
    return [f"{left} = {' '.join(terms)}" for left, terms in Latex(model).equations()]


def per_head(flow: Flow) -> sympy.Expr | None:
    """The flow's rate for each person in its source, if it is written as such a product."""
    source = sympy.Symbol(flow.source or "")
    return flow.rate / source if source in sympy.Mul.make_args(flow.rate) else None


def latex_name(name: str) -> str:
    parts = re.fullmatch(r"([^\W\d_]+)(?:_?(\d+)|_([^\W_]+))?", name)
    if not parts or not (parts[1] in _GREEK or len(parts[1]) == 1):
        return r"\mathrm{" + name.replace("_", r"\_") + "}"
    letter, index = "\\" * (parts[1] in _GREEK) + parts[1], parts[2] or parts[3]
    if not index:
        return letter
    return f"{letter}_{{{index if parts[2] or len(index) == 1 else latex_name(index)}}}"


def _signed(terms: Iterable[str]) -> list[str]:
    first, *rest = terms
    return [first, *(f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in rest)]


class _Notation:
    """Puts rates before compartments and gains before losses, where SymPy goes by the alphabet."""

    _print: Any
    _derivative: str
    _bracket: str

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        names = [*model.parameters, *model.definitions, "t", *model.compartments]
        self._places = {name: place for place, name in enumerate(names)}

    def __call__(self, expression: sympy.Expr) -> str:
        return str(self._print(expression))

    def equations(self) -> list[tuple[str, list[str]]]:
        """Each left side with its signed terms, between which a line may break."""
        changes = [
            (self._derivative % self(sympy.Symbol(name)), _signed(map(self, self._terms(name))))
            for name in self._model.compartments
        ]
        return changes + [
            (self(sympy.Symbol(name)), self.terms(value))
            for name, value in self._model.definitions.items()
        ]

    def terms(self, total: sympy.Expr) -> list[str]:
        parts = map(self, sorted(sympy.Add.make_args(total), key=self._place))
        return _signed(sorted(parts, key=lambda part: part.startswith("-")))

    def _terms(self, name: str) -> list[sympy.Expr]:
        flows, people = self._model.flows, sympy.Symbol(name)
        gains = [flow.rate for flow in flows if flow.target == name]
        everyone = [sympy.Symbol(other) for other in self._model.compartments]
        losses, constant = [], sympy.S.Zero
        for flow in flows:
            if flow.source == name:
                rate = per_head(flow)
                if rate is not None and not self._model.expand(rate).has(*everyone):
                    constant += rate
                else:
                    losses.append(-flow.rate)
        if constant.count_ops() < 20:  # k*p + k*(1 - p) is k
            constant = min(constant, sympy.expand_mul(constant), key=sympy.count_ops)
        terms = [*gains, *losses, sympy.Mul(-1, constant, people)]
        return [term for term in terms if term != 0] or [sympy.S.Zero]

    def _place(self, term: sympy.Expr) -> tuple[int, str]:
        places = (self._places.get(symbol.name, len(self._places)) for symbol in term.free_symbols)
        return max(places, default=-1), str(term)

    def _print_Add(self, total: sympy.Expr) -> str:
        return " ".join(self.terms(total))

    def _print_Float(self, number: sympy.Expr) -> str:
        return f"{float(number):.12g}"

    def _print_Mul(self, product: sympy.Expr) -> str:
        number, rest = product.as_coeff_Mul()
        above, below = ([part] if part != 1 else [] for part in abs(number).as_numer_denom())
        for factor in sympy.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_negative:
                below.append(1 / factor)
            elif factor.is_Add and all(term.could_extract_minus_sign() for term in factor.args):
                above.append(-factor)
                number = -number
            else:
                above.append(factor)
        return "-" * bool(number < 0) + self._fraction(above or [sympy.S.One], below)

    def _factors(self, factors: list[sympy.Expr]) -> list[str]:
        return [
            self._bracket % self(factor) if factor.is_Add else self(factor)
            for factor in sorted(factors, key=self._place)
        ]

    def _fraction(self, above: list[sympy.Expr], below: list[sympy.Expr]) -> str:
        raise NotImplementedError


class Text(_Notation, StrPrinter):  # type: ignore[misc]
    """The syntax of a model file."""

    _derivative, _bracket = "d%s/dt", "(%s)"

    def _fraction(self, above: list[sympy.Expr], below: list[sympy.Expr]) -> str:
        top, bottom = ("*".join(self._factors(side)) for side in (above, below))
        return top if not below else f"{top}/({bottom})" if below[1:] else f"{top}/{bottom}"

    def _print_Min(self, choice: sympy.Expr) -> str:
        return f"{type(choice).__name__.lower()}({', '.join(map(self, choice.args))})"

    _print_Max = _print_Min


class Latex(_Notation, LatexPrinter):  # type: ignore[misc]
    """Only commands that Matplotlib can typeset too."""

    _derivative, _bracket = r"\frac{d%s}{dt}", r"\left(%s\right)"

    def _fraction(self, above: list[sympy.Expr], below: list[sympy.Expr]) -> str:
        if not below:
            return self._product(above)
        top, bottom = (self._product(s) if s[1:] else self(s[0]) for s in (above, below))
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _product(self, factors: list[sympy.Expr]) -> str:
        parts = self._factors(factors)
        wordy = any(part.startswith(r"\mathrm") for part in parts)
        return (r" \cdot " if wordy else " ").join(parts)

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        return latex_name(symbol.name)

    def _print_Float(self, number: sympy.Expr) -> str:
        digits, _, power = super()._print_Float(number).partition("e")
        return rf"{digits} \times 10^{{{int(power)}}}" if power else digits

    def _print_exp(self, power: sympy.Expr, exp: str | None = None) -> str:
        return rf"\exp\left({self(power.args[0])}\right)" + (f"^{{{exp}}}" if exp else "")
