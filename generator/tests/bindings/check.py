"""The Python package at its edges. `.ci/adoption` emits it from ../awkward and the examples."""

import importlib
import pickle
import unittest

import numpy as np
from my_solvers import circles, ellipse, lib
from my_solvers import type as keywords
from numpy.testing import assert_allclose, assert_array_equal


class Bindings(unittest.TestCase):
    def test_keywords_keep_their_places(self) -> None:
        by_columns = np.asfortranarray([[0, 100, 0], [0, 0, 0]], dtype=np.float32)
        found = keywords.solve(self=9, lambda_=(1, 2), int=by_columns, θ1=10, _solver_=20, params=30)
        assert_allclose(sorted(solution.match for solution in found), [-3, 3])
        for solution in found:
            assert_allclose(solution.class_, [163])
            assert_allclose(solution.count, np.array([[solution.match, 1], [2, 3]]))
            self.assertIs(type(solution.float), float)
        self.assertIs(found.suspect, False)

    def test_a_problem_may_have_no_parameters(self) -> None:
        module = importlib.import_module("my_solvers._3_Vües")
        assert_allclose(sorted(solution.x for solution in module.solve()), [-2, 2])

    def test_a_batch_agrees_with_single_calls(self) -> None:
        points = np.random.default_rng(0).normal(size=(37, 2))
        points[20] = np.nan
        batch = ellipse.solve_batch([2, 1], points)
        self.assertEqual(set(batch.counts), {0, 2, 4})
        assert_array_equal(np.flatnonzero(batch.suspect), [20])
        self.assertEqual(batch.reasons, {20: "not-finite"})
        for index, (point, answer) in enumerate(zip(points, batch, strict=True)):
            single = ellipse.solve([2, 1], point)
            self.assertEqual((answer.suspect, answer.reason), (single.suspect, single.reason))
            assert_allclose([s.p for s in answer], [s.p for s in single], atol=1e-6)
            padding = [np.nan] * (ellipse.MAX_SOLUTIONS - len(single))
            assert_allclose(batch.stacked.cost[index], [s.cost for s in single] + padding, atol=1e-6)

    def test_a_suspect_answer_says_why(self) -> None:
        self.assertEqual(circles.solve([0, 0], [0, 0], 1, 1).reason, "not-isolated")
        self.assertIsNone(circles.solve([0, 0], [6, 0], 5, 5).reason)

    def test_a_batch_may_be_empty_or_of_scalars(self) -> None:
        self.assertEqual(ellipse.solve_batch([2, 1], np.empty((0, 2))).stacked.p.shape, (0, 4, 2))
        assert_allclose(lib.solve_batch(np.arange(1, 9)[::2]).stacked.x, [[0.5], [1.5], [2.5], [3.5]])

    def test_answers_can_go_to_another_process(self) -> None:
        self.assertEqual(pickle.loads(pickle.dumps(lib.solve(3)))[0].x, 1.5)
        self.assertEqual(pickle.loads(pickle.dumps(lib.solve_batch([3, 5])))[-1][0].x, 2.5)

    def test_mistakes_name_the_parameter(self) -> None:
        with self.assertRaisesRegex(ValueError, r"`b` must have shape \(2,\), not \(\)"):
            circles.solve([0, 0], 6, 5, 5)
        with self.assertRaisesRegex(ValueError, r"`q` must have shape \(2,\).* not \(2, 3\)"):
            ellipse.solve_batch([2, 1], np.ones((2, 3)))
        with self.assertRaisesRegex(ValueError, "`r` has 1, `q` has 3"):
            ellipse.solve_batch(np.ones((1, 2)), np.ones((3, 2)))
        with self.assertRaisesRegex(TypeError, "`a` must hold real numbers"):
            lib.solve(1 + 2j)


if __name__ == "__main__":
    unittest.main()
