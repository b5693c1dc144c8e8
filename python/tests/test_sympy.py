import numpy as np
import pytest
import sympy as sp

import elimgen

x, y, a, b = sp.symbols("x y a b")


def test_the_other_symbols_are_the_parameters():
    solver = elimgen.Solver.from_sympy([x**2 + y**2 - b, sp.Eq(y, a * x), x > 0], [x, y])
    assert list(solver.params) == ["a", "b"]
    (solution,) = solver.solve(a=4 / 3, b=25)
    assert (solution.x, solution.y) == pytest.approx((3, 4))


def test_arrays_costs_and_outputs():
    A, v, c = sp.MatrixSymbol("A", 2, 2), sp.MatrixSymbol("v", 2, 1), sp.IndexedBase("c")
    miss = sp.Matrix(A * v) - sp.Matrix([c[0], c[1]])
    solver = elimgen.Solver.from_sympy(
        [], v, minimize=miss.dot(miss), outputs={"image": A * v}, params=[c, A]
    )
    assert solver.params == {"c": (2,), "A": (2, 2)}
    (solution,) = solver.solve([5, 11], [[1, 2], [3, 4]])
    np.testing.assert_allclose([*solution.v, *solution.image, solution.cost], [1, 2, 5, 11, 0], atol=1e-9)


def test_angles_assumptions_and_names():
    angle, length = sp.Symbol(r"\theta_{1}"), sp.Symbol("lambda", positive=True)
    solver = elimgen.Solver.from_sympy(
        length * sp.Matrix([sp.cos(angle), sp.sin(angle)]) - sp.Matrix([a, b]), [angle, length]
    )
    (solution,) = solver.solve(a=0, b=2)
    assert (solution.theta_1, solution.lambda_) == pytest.approx((np.pi / 2, 2))


def test_expressions_keep_their_value():
    half = sp.Rational(1, 2)
    expressions = [
        -(a**2) - b / 3,
        (-a) ** 3 / (a - b) ** 2,
        -half * a / b / (a + 1),
        (a + b) ** (-3 * half) * (a * b) ** (half / 2),
        -0.1 * a + 1e-20 * b**2.0 - 2.5e30 * (a - 1e-3) ** -70,
        sp.sqrt(2) * sp.pi - sp.Abs(a - b) + sp.cot(a) / sp.sec(b) + sp.atan2(-a, b),
        sp.Pow(-2, 2, evaluate=False) * sp.Pow(half, -2, evaluate=False) * a,
    ]
    solver = elimgen.Solver.from_sympy(x - a, x, outputs={"all": sp.Matrix(expressions)})
    expected = [float(each.subs({a: 3, b: 5})) for each in expressions]
    np.testing.assert_allclose(solver.solve(a=3, b=5)[0].all, expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("equations", "unknowns", "error", "message"),
    [
        ([x == a], [x], TypeError, "`equations`.*Eq"),
        (["x - a"], [x], TypeError, "`equations`"),
        ([x - a], ["x"], TypeError, "`unknowns`"),
        ([x - a], [x**2], TypeError, "`unknowns`"),
        ([x - a], [x, y], elimgen.Error, "`y` stands in no equation"),
        ([sp.exp(x) - a], [x], elimgen.Error, r"`exp\(x\)`"),
        ([x - sp.I], [x], elimgen.Error, "`I`"),
        ([x - sp.Symbol("x", real=True)], [x], elimgen.Error, "both be named `x`"),
    ],
)
def test_what_is_no_problem_is_refused(equations, unknowns, error, message):
    with pytest.raises(error, match=message):
        elimgen.Solver.from_sympy(equations, unknowns)
