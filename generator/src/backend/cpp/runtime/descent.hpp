#pragma once

#include "tracker.hpp"

// ==== Damped Gauss-Newton descent, which needs no solution to start from and no regular Jacobian ====

namespace elimgen::ELIMGEN_DETAIL {

/// A fixed complex number around the unit circle.
inline Complex<double> generic_number(size_t index) {
    return {3 * (generic_weight(2 * index) - 1), 3 * (generic_weight(2 * index + 1) - 1)};
}

/// Moves `point` towards a zero of `S::system`, in the hyperplane at right angles to `offset`. Returns what is left of
/// the equations, each relative to its size at the start.
template <class S, class K>
ELIMGEN_NOINLINE double descend(const K *known, Point<S::unknowns> &point, const Point<S::unknowns> &offset) {
    constexpr size_t n = S::unknowns;
    Point<S::equation_count *(n + 2) + S::guards> rows{};
    std::array<double, S::equation_count> weights{};
    const Point<n> start = point;
    double residual = 0;
    bool is_moving = true;
    // At a double root or on the way to infinity, each step gains one bit.
    for (int iteration = 0; iteration < 64; ++iteration) {
        S::system(known, point.data(), rows.data());
        Point<n *(n + 1)> normal{};
        const auto accumulate = [&](const Complex<double> *row, double weight) {
            for (size_t i = 0; i < n; ++i) {
                const Complex<double> factor = conj(row[i]) * weight * weight;
                for (size_t j = 0; j <= n; ++j) normal[i * (n + 1) + j] = normal[i * (n + 1) + j] + factor * row[j];
            }
        };
        residual = 0;
        for (size_t i = 0; i < S::equation_count; ++i) {
            const Complex<double> *row = &rows[i * (n + 2)];
            if (iteration == 0) {
                double size = magnitude(row[n]) + tiny;
                for (size_t j = 0; j < n; ++j) size += magnitude(row[j]) * (magnitude(point[j]) + 1);
                weights[i] = 1 / size;
            }
            residual += magnitude(row[n]) * weights[i];
            accumulate(row, weights[i]);
        }
        if (!is_moving) break;

        // The hyperplane weighs as much as all the equations. Damping bounds the step where they leave a direction
        // free.
        Point<n + 1> plane{};
        double trace = tiny, norm = 0;
        for (size_t i = 0; i < n; ++i) {
            plane[i] = conj(offset[i]);
            plane[n] = plane[n] + plane[i] * (point[i] - start[i]);
            trace += normal[i * (n + 2)].re;
            norm += square(offset[i]);
        }
        if (norm > 0) accumulate(plane.data(), std::sqrt(trace / norm));
        for (size_t i = 0; i < n; ++i) normal[i * (n + 2)].re += normal[i * (n + 2)].re * 1e3 * epsilon<double> + tiny;
        Point<n> step{};
        triangulate(normal.data(), n, n + 1, n);
        back_substitute(normal.data(), n + 1, n, step.data(), n);

        double length = 0, size = tiny;
        for (size_t i = 0; i < n; ++i) {
            length += magnitude(step[i]);
            size += magnitude(point[i]);
        }
        if (!(length < infinity)) break;
        // A step longer than the point is far past where the Jacobian holds.
        for (size_t i = 0; i < n; ++i) point[i] = point[i] + step[i] * smaller((size + 1) / (length + tiny), 1.0);
        is_moving = length > 4 * epsilon<double> * size;
    }
    return residual;
}

} // namespace elimgen::ELIMGEN_DETAIL
