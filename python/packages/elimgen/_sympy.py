"""Writes SymPy expressions in the problem language."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from ._errors import Error

FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan", "atan2")} | {"Abs": "abs"}
RECIPROCALS = {"sec": "cos", "csc": "sin"}
# The first assumption that holds of an unknown restricts it, as it does in `sympy.solve`.
ASSUMPTIONS = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "nonzero": "!="}
SUM, PRODUCT, POWER, ATOM = range(4)


def _flattened(name: str, value: Any) -> Iterator[Any]:
    if isinstance(value, sympy.MatrixExpr | sympy.IndexedBase | sympy.Poly) and not isinstance(
        value, sympy.MatrixBase
    ):
        yield value.as_expr() if isinstance(value, sympy.Poly) else value
    elif not isinstance(value, str) and (isinstance(value, Iterable | sympy.MatrixBase)):
        for item in sympy.ordered(value) if isinstance(value, set | frozenset) else value:
            yield from _flattened(name, item)
    else:
        yield _expression(name, value)


def _expression(name: str, value: Any) -> Any:
    try:
        return sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise TypeError(f"`{name}` must hold SymPy expressions, not {type(value).__name__}") from None


def _is_matrix(value: Any) -> bool:
    return isinstance(value, sympy.MatrixExpr | sympy.MatrixBase)


def _entries(value: Any) -> list[Any]:
    value = value.doit()
    if isinstance(value, sympy.MatrixExpr):
        value = value.as_explicit()
    return list(value) if _is_matrix(value) else [value]


def _owner(leaf: Any) -> Any:
    """The scalar or array that a leaf belongs to."""
    return (
        leaf.parent
        if isinstance(leaf, MatrixElement)
        else leaf.base
        if isinstance(leaf, sympy.Indexed)
        else leaf
    )


def _spelled(name: str) -> str:
    """`\\alpha_{1}` becomes `alpha_1`."""
    spelled = re.sub(r"\W+", "_", re.sub(r"[\\{}]", "", name).strip("[]()")) or "_"
    return f"_{spelled}" if spelled[0].isdigit() else spelled


class _Printer:
    """Prints scalars, and notes the symbols in them."""

    def __init__(self) -> None:
        self.owners: dict[str, Any] = {}
        self.extents: dict[Any, tuple[int, ...]] = {}
        self.holds_pi = False

    def name(self, owner: Any) -> str:
        name = _spelled(str(owner.name))
        if self.owners.setdefault(name, owner) != owner:
            raise Error(f"two different symbols would both be named `{name}`; their assumptions may differ")
        return name

    def declaration(self, owner: Any) -> str:
        shape = getattr(owner, "shape", None) or self.extents.get(owner, ())
        if isinstance(owner, sympy.MatrixSymbol) and shape[1] == 1:
            shape = shape[:1]
        return self.name(owner) + (f"[{','.join(map(str, shape))}]" if shape else "")

    def entry(self, leaf: Any) -> str:
        owner, indices = _owner(leaf), leaf.args[1:]
        if not isinstance(owner, sympy.MatrixSymbol | sympy.IndexedBase) or not all(
            i.is_Integer for i in indices
        ):
            raise Error(f"`{leaf}` must be an entry of a symbol, with integer indices")
        known = self.extents.get(owner, (0,) * len(indices))
        if len(known) != len(indices):
            raise Error(f"`{owner}` has {len(known)} indices in one place and {len(indices)} in another")
        self.extents[owner] = tuple(max(extent, int(i) + 1) for extent, i in zip(known, indices, strict=True))
        return f"{self.name(owner)}[{','.join(map(str, indices))}]"

    def text(self, value: Any, least: int = SUM) -> str:
        """In brackets if it binds less than `least`."""
        text, binding = self.unbracketed(value)
        return f"({text})" if binding < least or (text[0] == "-" and least > SUM) else text

    def unbracketed(self, value: Any) -> tuple[str, int]:
        function = type(value).__name__
        if value.is_Float:
            # The digits that were written, not the binary fraction nearest to them.
            return (repr(float(value)) if value._prec <= 53 else str(value)), ATOM
        if value.is_Rational:
            return str(value), ATOM if value.is_Integer else PRODUCT
        if value is sympy.pi:
            self.holds_pi = True
            return "pi", ATOM
        if isinstance(value, MatrixElement | sympy.Indexed):
            return self.entry(value), ATOM
        if isinstance(value, sympy.Symbol):
            return self.name(value), ATOM
        if value.is_Add:
            return " + ".join(self.text(term) for term in value.args).replace("+ -", "- "), SUM
        if value.is_Mul:
            sign, factors = ("-", value.args[1:]) if value.args[0] == -1 else ("", value.args)
            first = self.text(factors[0], SUM if factors[0].is_Number and not sign else PRODUCT)
            return sign + "*".join([first, *(self.text(factor, POWER) for factor in factors[1:])]), PRODUCT
        if (
            value.is_Pow
            and value.exp.is_Number
            and (exponent := sympy.Rational(value.exp)).q.bit_count() == 1
        ):
            base = self.text(value.base, ATOM if exponent.q == 1 else SUM)
            if (roots := exponent.q.bit_length() - 1) <= 4:
                base = "sqrt(" * roots + base + ")" * roots
                power = base if abs(exponent.p) == 1 else f"{base}^{abs(exponent.p)}"
                return (power, POWER) if exponent.p >= 0 else (f"1/{power}", PRODUCT)
        if function in FUNCTIONS:
            return f"{FUNCTIONS[function]}({', '.join(self.text(argument) for argument in value.args)})", ATOM
        if function in RECIPROCALS:
            return f"1/{RECIPROCALS[function]}({self.text(value.args[0])})", PRODUCT
        if function == "cot":
            return f"cos({self.text(value.args[0])})/sin({self.text(value.args[0])})", PRODUCT
        # Every symbol is real here, which SymPy does not assume.
        if function in ("conjugate", "re"):
            return self.unbracketed(value.args[0])
        raise Error(
            f"a problem cannot hold `{value}`; it takes real numbers, arithmetic, square roots, absolute values "
            "and trigonometric functions"
        )

    def matrix(self, value: Any) -> str:
        texts = [self.text(entry) for entry in _entries(value)]
        if not _is_matrix(value):
            return texts[0]
        columns = value.shape[1]
        return (
            "[" + "; ".join(", ".join(texts[at : at + columns]) for at in range(0, len(texts), columns)) + "]"
        )

    def conditions(self, value: Any) -> Iterator[str]:
        if isinstance(value, sympy.And):
            yield from (line for part in value.args for line in self.conditions(part))
        elif value is sympy.false:
            raise TypeError("`equations` holds False; write `Eq(left, right)`, not `left == right`")
        elif isinstance(value, sympy.Equality):
            yield f"eq {self.matrix(value.lhs)} = {self.matrix(value.rhs)}"
        elif isinstance(value, sympy.Rel):
            yield f"require {self.matrix(value.lhs)} {value.rel_op} {self.matrix(value.rhs)}"
        elif value is not sympy.true:
            yield f"eq {self.matrix(value)}"


def _symbols(name: str, given: Any) -> list[Any]:
    leaves = list(_flattened(name, given))
    for leaf in leaves:
        if not isinstance(_owner(leaf), sympy.Symbol | sympy.MatrixSymbol | sympy.IndexedBase):
            raise TypeError(f"`{name}` must hold symbols, but holds `{leaf}`")
    return leaves


def problem_text(
    equations: Any, unknowns: Any, params: Any, minimize: Any, nonzero: Any, outputs: Mapping[str, Any]
) -> str:
    printer = _Printer()
    lines = [line for value in _flattened("equations", equations) for line in printer.conditions(value)]
    if minimize is not None:
        lines.append(f"minimize {printer.matrix(_expression('minimize', minimize))}")
    lines += [f"nonzero {printer.matrix(value)}" for value in _flattened("nonzero", nonzero)]
    if not isinstance(outputs, Mapping):
        raise TypeError(f"`outputs` must be a dict of names and expressions, not {type(outputs).__name__}")
    for name, value in outputs.items():
        lines.append(f"output {_spelled(str(name))} = {printer.matrix(_expression('outputs', value))}")

    leaves = _symbols("unknowns", unknowns)
    sought = list(dict.fromkeys(map(_owner, leaves)))
    if not sought:
        raise ValueError("`unknowns` is empty")
    for owner in sought:
        if owner not in printer.owners.values():
            raise Error(f"the unknown `{owner}` stands in no equation")
        listed = {leaf for leaf in leaves if _owner(leaf) == owner}
        extents = getattr(owner, "shape", None) or printer.extents.get(owner, ())
        if owner not in listed and len(listed) != sympy.prod(extents):
            raise Error(
                f"`unknowns` holds only some entries of `{owner}`; give the others a symbol of their own"
            )
        holding = [
            sign for assumption, sign in ASSUMPTIONS.items() if getattr(owner, f"is_{assumption}", None)
        ]
        lines += [f"require {printer.name(owner)} {sign} 0" for sign in holding[:1]]

    others = [owner for _, owner in sorted(printer.owners.items()) if owner not in sought]
    given = others if params is None else list(dict.fromkeys(map(_owner, _symbols("params", params))))
    if missing := [owner for owner in others if owner not in given]:
        raise Error(f"`{missing[0]}` is in neither `unknowns` nor `params`")
    declared = [
        f"{statement} {', '.join(map(printer.declaration, owners))}"
        for statement, owners in (("params", given), ("unknowns", sought))
        if owners
    ]
    if printer.holds_pi and "pi" in printer.owners:
        raise Error("a symbol is named `pi`, as the number beside it is")
    return "\n".join([*declared, "", *lines, ""])
