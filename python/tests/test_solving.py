import json
import pickle
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import elimgen

H, U = np.array([[1.0, 0.1, 0], [0, 1, 0.2], [0.1, 0, 1]]), np.array([0.3, 0.4])
PLANAR = {"H": H, "u1": U, "u2": np.array([0.35, 0.55])}


def rays(count):
    return np.random.default_rng(0).normal(size=(2, count, 5, 3))


def test_an_answer_is_that_of_the_command(planar, root, monkeypatch):
    line = json.dumps({name: value.tolist() for name, value in PLANAR.items()})
    printed = subprocess.check_output(
        ["elimgen", "solve", root / "templates/planar_2v.eqs"], input=line.encode()
    )
    expected, answer = json.loads(printed)["solutions"], planar.solve(**PLANAR)
    assert len(answer) == len(expected) > 0 and not answer.suspect and answer.reason is None
    for solution, other in zip(answer, expected, strict=True):
        assert solution.x.shape == (2,) and type(solution.cost) is float
        np.testing.assert_allclose([*solution.x, solution.cost], [*other["x"], other["cost"]], rtol=1e-9)

    monkeypatch.setenv("ELIMGEN_INSTRUCTIONS", "portable")
    portable = pickle.loads(pickle.dumps(planar))
    assert portable.instructions == "portable"
    assert [{"x": s.x.tolist(), "cost": s.cost} for s in portable.solve(**PLANAR)] == expected
    monkeypatch.setenv("ELIMGEN_INSTRUCTIONS", "mmx")
    with pytest.raises(ValueError, match="`ELIMGEN_INSTRUCTIONS`.*portable"):
        pickle.loads(pickle.dumps(planar))


@pytest.mark.parametrize(
    "matrix",
    [
        H.tolist(),
        np.asfortranarray(H),
        H.astype(">f8"),
        np.repeat(H, 2, axis=1)[:, ::2],
        H[::-1].copy()[::-1],
        np.frombuffer(b"\0" + H.tobytes(), offset=1).reshape(3, 3),
        [[Fraction(entry) for entry in row] for row in H],
    ],
)
def test_the_layout_of_an_array_does_not_matter(planar, matrix):
    expected = planar.solve(**PLANAR)[0].cost
    assert planar.solve(matrix, U, u2=PLANAR["u2"])[0].cost == expected
    assert planar.solve_batch([matrix] * 2, U, u2=PLANAR["u2"])[1][0].cost == pytest.approx(expected)


@pytest.mark.parametrize("call", ["solve", "solve_batch", "solve_complex"])
@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"H": np.eye(2)}, ValueError, r"`H` must have shape \(3, 3\)"),
        ({"u1": U.reshape(2, 1)}, ValueError, r"`u1` must have shape \(2,\)"),
        ({"u1": [[1], [2, 3]]}, ValueError, "`u1` is not a regular array"),
        ({"u1": np.ma.array(U, mask=[0, 1])}, ValueError, "`u1` has masked"),
        ({"u1": U + 1j}, TypeError, "`u1` must hold real numbers"),
        ({"u1": ["1", "2"]}, TypeError, "`u1` must hold real numbers"),
        ({"u1": [None, 1]}, TypeError, "`u1` must hold real numbers"),
        ({"u22": U}, TypeError, "no parameter `u22`; did you mean `u2`"),
    ],
)
def test_a_wrong_argument_is_named(planar, call, change, error, message):
    with pytest.raises(error, match=message):
        getattr(planar, call)(**PLANAR | change)


def test_a_wrong_call_is_explained(planar):
    for call, error, message in [
        (lambda: planar.solve(H=H), TypeError, "`u1`, `u2`"),
        (lambda: planar.solve(H, U, u1=U), TypeError, "`u1` is given twice"),
        (lambda: planar.solve(H, U, U, U), TypeError, "too many"),
        (lambda: planar.solve_batch([H] * 2, [U] * 3, U), ValueError, "`H` has 2, `u1` has 3"),
        (lambda: planar.solve_batch(H, U, U, threads=0), ValueError, "`threads`"),
        (lambda: planar.solve_batch(H, U, U, threads=1.5), TypeError, "`threads`"),
        (lambda: planar.jacobian(planar.solve(**PLANAR), **PLANAR), TypeError, "`solution`"),
        (lambda: planar.jacobian_batch(None, **PLANAR), TypeError, "`batch`"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_a_batch_agrees_with_single_calls_on_any_number_of_threads(five_point):
    x1, x2 = rays(601)
    x1[300, 0, 0] = np.nan
    batch = five_point.solve_batch(x1=x1, x2=x2)
    np.testing.assert_array_equal(batch.stacked.E, five_point.solve_batch(x1, x2, threads=1).stacked.E)
    assert batch.stacked.E.shape == (601, 10, 3, 3) and len(batch) == 601
    assert (
        batch.reasons == {300: "not-finite"} and batch.suspect.nonzero()[0] == [300] and batch[-301].suspect
    )
    np.testing.assert_array_equal(np.isfinite(batch.stacked.x).sum(axis=1), batch.counts)
    for answer, *instance in zip(batch, x1, x2, strict=True):
        np.testing.assert_allclose(
            [s.E for s in answer], [s.E for s in five_point.solve(*instance)], atol=1e-6
        )
    assert np.nanmax(np.abs(np.einsum("npi,nsij,npj->nsp", x2, batch.stacked.E, x1))) < 1e-9
    assert five_point.solve_batch(x1[:0], x2[0]).stacked.E.shape == (0, 10, 3, 3)


def test_complex_solutions_and_following(planar):
    answer, everything = planar.solve(**PLANAR), planar.solve_complex(**PLANAR)
    assert len(everything) == 8 and sum(np.abs(s.x.imag).max() < 1e-8 for s in everything) == len(answer)
    moved = PLANAR | {"u1": U + 0.01}
    np.testing.assert_allclose(planar.follow(PLANAR, answer[0], moved).x, planar.solve(**moved)[0].x)


def test_derivatives_match_finite_differences(five_point):
    x1, x2 = rays(3)
    batch = five_point.solve_batch(x1, x2)
    stacked, change = (
        five_point.jacobian_batch(batch, x1, x2)["E"]["x2"],
        np.random.default_rng(1).normal(size=(5, 3)),
    )
    assert stacked.shape == (3, 10, 3, 3, 5, 3)
    above, below = (five_point.solve_batch(x1, x2 + step * change).stacked.E for step in (1e-6, -1e-6))
    np.testing.assert_allclose(np.tensordot(stacked, change), (above - below) / 2e-6, rtol=1e-4, atol=1e-6)
    single = five_point.jacobian(batch[2][1], x1=x1[2], x2=x2[2])
    np.testing.assert_array_equal(single["E"]["x2"], stacked[2, 1])
    assert single["x"]["x1"].shape == (5, 3)
    with pytest.raises(ValueError, match="`solution` has no derivatives"):
        five_point.jacobian(batch[0][0], x1=x1[1], x2=x2[1])


def test_solvers_and_answers_can_be_pickled(planar):
    answer, batch = planar.solve(**PLANAR), planar.solve_batch(**PLANAR)
    copies = pickle.loads(pickle.dumps((planar, answer, batch)))
    assert repr(copies[0].solve(**PLANAR)) == repr(copies[1]) == repr(answer)
    assert repr(copies[2][0]) == repr(batch[0])


def test_names_that_python_reserves():
    solver = elimgen.Solver(
        "params lambda, threads, self\nunknowns class\neq class = lambda + 2*threads + 4*self"
    )
    assert solver.params == {"lambda_": (), "threads_": (), "self": ()}
    assert solver.solve(lambda_=1.0, threads=1, self=1)[0].class_ == 7
    assert solver.solve_batch(
        threads_=[0, 1], threads=1, self=0, **{"lambda": 1}
    ).stacked.class_.tolist() == [[1], [3]]


def test_a_homotopy_without_parameters():
    solver = elimgen.Solver("unknowns x\neq x^2 = 4\nmethod homotopy")
    assert solver.summary.method == "homotopy"
    assert [s.x for s in solver.solve()] == [s.x for s in solver.solve_batch()[0]] == pytest.approx([-2, 2])
    assert solver.jacobian(solver.solve()[0]) == solver.jacobian_batch(solver.solve_batch()) == {"x": {}}
