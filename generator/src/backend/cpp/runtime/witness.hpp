#pragma once

#include "action.hpp"
#include "newton.hpp"

// ==== How wrong the action matrix is, for an instance with no real solution to show it ====

namespace elimgen::ELIMGEN_DETAIL {

/// One of the roots of this order.
inline Complex<double> any_root(const Complex<double> &z, unsigned order) {
    const double angle = std::atan2(z.im, z.re) / order;
    return Complex<double>{std::cos(angle), std::sin(angle)} * std::pow(square(z), 0.5 / order);
}

/// Moves `x` to a root by Laguerre's method. Returns the relative error of the coefficients that would move that root
/// by its own size, or NaN if the iteration does not settle.
template <class T, size_t N> double laguerre(const std::array<T, N> &polynomial, Complex<double> &x) {
    constexpr double degree = N - 1;
    for (int iteration = 0; iteration < 40; ++iteration) {
        Complex<double> value{}, slope{}, bend{};
        const double modulus = std::sqrt(square(x));
        double size = 0;
        for (size_t i = N; i-- > 0;) {
            bend = bend * x + slope;
            slope = slope * x + value;
            value = value * x + rounded(polynomial[i]);
            size = size * modulus + std::fabs(rounded(polynomial[i]));
        }
        const auto spread = any_root((slope * slope * (degree - 1) - value * bend * (2 * degree)) * (degree - 1), 2);
        const auto divisor = square(slope + spread) < square(slope - spread) ? slope - spread : slope + spread;
        const auto step = value * recip(divisor) * degree;
        x = x - step;
        if (magnitude(step) < 1e-5 * magnitude(x)) return modulus * std::sqrt(square(slope)) / size;
    }
    return std::numeric_limits<double>::quiet_NaN();
}

/// The relative length of Newton's step on the problem's equations, from the point of a complex eigenvalue.
template <class M, class T, class Basis>
ELIMGEN_NOINLINE double distance_to_solution(const T *values, const Basis &basis, const Complex<double> &eigenvalue) {
    using C = Complex<T>;
    constexpr size_t n = M::unknowns;
    std::array<C, Basis::most_blocks + 1> eigenvector{};
    evaluate_at<M>(basis, as<C>(eigenvalue), eigenvector.data());
    std::array<C, M::coordinates> root{};
    basis.read_out(eigenvector.data(), root.data());
    for (const auto &symmetry : M::symmetries) {
        symmetry.undo(as<C>(any_root(rounded(root[symmetry.pivot]), symmetry.order)), root);
    }
    std::array<C, n> point{}, step{};
    M::recover(values, root.data(), point.data());
    std::array<C, (M::equation_count + M::guards) * (n + 1)> rows{};
    M::equations(values, point.data(), rows.data());

    const auto scales = scales_of(point);
    for (C *row = rows.data(); row != rows.data() + M::equation_count * (n + 1); row += n + 1) {
        const T weight = recip(sensitivity(row, scales));
        for (size_t j = 0; j <= n; ++j) row[j] = row[j] * weight;
    }
    triangulate(rows.data(), M::equation_count, n + 1, n);
    back_substitute(rows.data(), n + 1, n, step.data(), n);
    T distance{};
    for (size_t i = 0; i < M::equation_count; ++i) {
        distance = distance + (i < n ? magnitude(step[i]) / scales[i] : magnitude(rows[i * (n + 1) + n]));
    }
    return rounded(distance);
}

} // namespace elimgen::ELIMGEN_DETAIL
