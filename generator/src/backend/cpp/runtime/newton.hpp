#pragma once

#include "answer.hpp"
#include "linear.hpp"

// ==== From roots of the template to solutions that are checked on the problem's own equations ====

namespace elimgen::ELIMGEN_DETAIL {

/// The unknown `pivot` stands for its own power `order`, and each other one lacks a power of it.
template <size_t Coordinates> struct Symmetry {
    unsigned order;
    size_t pivot;
    std::array<unsigned, Coordinates> powers;

    /// `factor` is a root of that power.
    template <class V> void undo(const V &factor, std::array<V, Coordinates> &point) const {
        point[pivot] = as<V>(1.0);
        for (size_t i = 0; i < Coordinates; ++i) {
            for (unsigned times = 0; times < powers[i]; ++times) point[i] = point[i] * factor;
        }
    }

    /// Whether a change of sign hardly moves the point. A complex one may then be a double root that rounding has
    /// moved.
    template <class V> [[nodiscard]] Mask<V> is_near_mirror(const std::array<V, Coordinates> &point) const {
        std::array<V, 2> sizes{};
        for (size_t i = 0; i < Coordinates; ++i) sizes[powers[i] % 2] = sizes[powers[i] % 2] + magnitude(point[i]);
        return sizes[1] < sizes[0] * 1e-6;
    }
};

/// A rank check is the squared sine between a row of a `nullspace` and those before it. Below this, no precision mends
/// what the input lacks. A check is negative if a parameter is not of its kind.
inline constexpr double least_rank = 1e-26;
/// A point nearer than this to a zero of a guard, such as a denominator, is on it.
inline constexpr double least_clearance = 1e-13;
/// The residual that equations beyond the number of unknowns may keep, since input is rounded.
inline constexpr double largest_residual = 1e-9;

/// What an error in each unknown is relative to. One may be zero, so a share of the largest also counts.
template <class C, size_t N> ELIMGEN_INLINE auto scales_of(const std::array<C, N> &point) {
    using V = decltype(magnitude(point[0]));
    V largest = splat<V>(1e-9);
    for (const C &value : point) largest = larger(largest, magnitude(value));
    std::array<V, N> scales;
    for (size_t i = 0; i < N; ++i) scales[i] = largest * 1e-3 + magnitude(point[i]);
    return scales;
}

/// How much a function with this gradient changes when each unknown moves by its scale.
template <class C, class V, size_t N> V sensitivity(const C *gradient, const std::array<V, N> &scales) {
    V sum = splat<V>(tiny * tiny);
    for (size_t i = 0; i < N; ++i) sum = sum + magnitude(gradient[i]) * scales[i];
    return sum;
}

/// Newton's method on the problem of the template `M`, with one root in each lane.
template <class M, class T> class Polisher {
    using V = Vector<T>;
    using P = typename M::Problem;
    static constexpr size_t n = M::unknowns;
    using Point = std::array<V, n>;

  public:
    using Root = std::array<V, M::coordinates>;

    Polisher(const T *values, double longest_step, Found<P> &found)
        : values_(values), longest_step_(longest_step), found_(found) {
        found.clear();
    }

    /// Adds the solutions that the roots in the first `count` lanes stand for. Returns false if one of them is neither
    /// a solution nor clearly spurious.
    bool add(const Root &root, size_t count) {
        distances_ = splat<V>(-1.0);
        for (size_t branch = 0; branch < M::branches; ++branch) {
            Root start = root;
            V is_real{};
            for (size_t i = 0; i < count; ++i) set_lane(is_real, i, 1.0);
            size_t choices = branch;
            for (const auto &symmetry : M::symmetries) {
                const V power = start[symmetry.pivot];
                V factor{};
                if (symmetry.order == 2) {
                    factor = sqrt(magnitude(power)) * (choices % 2 == 0 ? 1.0 : -1.0);
                    choices /= 2;
                } else {
                    factor = map(power, splat<V>(1.0 / symmetry.order),
                                 [](double a, double b) { return std::copysign(std::pow(std::fabs(a), b), a); });
                }
                symmetry.undo(factor, start);
                if (symmetry.order == 2) is_real = power < V{} && !symmetry.is_near_mirror(start) ? V{} : is_real;
            }
            if (!converge(start, V{} < is_real, false)) return false;
        }
        return true;
    }

    /// For each of those roots: how far it was from its solution, or -1 if it gave none.
    [[nodiscard]] V distances() const { return distances_; }

    /// Adds the origin, which has no eigenvalue.
    bool add_origin() {
        V first{};
        set_lane(first, 0, 1.0);
        return converge(Root{}, V{} < first, M::origin_is_multiple);
    }

    /// Whether the solutions are distinct, and none is known to have been taken for a spurious root.
    [[nodiscard]] bool adds_up() const {
        // Double-doubles also part a tangency that the rounding of the input has split.
        constexpr double reach = std::is_same_v<T, Wide> ? 100 : 1;
        size_t alike = 0;
        bool is_from_far = false;
        for (size_t i = 0; i < found_.size(); ++i) {
            for (size_t j = 0; j < i; ++j) {
                alike += std::fabs(found_[j].key - found_[i].key) <= reach * found_[i].tolerance;
            }
            is_from_far |= found_[i].is_from_far;
        }
        const size_t real = found_.size() + left_out_;
        // An instance that needs double-doubles and shows no solution may be a tangency that its rounding has undone.
        if (std::is_same_v<T, Wide> && found_.size() == 0) return false;
        // There are only so many spurious roots, and complex solutions come in pairs.
        const bool is_counted = (M::solutions + real) % 2 == 0 && starts_ <= real + M::spurious_starts;
        return alike == 0 && (!M::has_spurious_roots || (is_counted && !is_from_far));
    }

  private:
    /// A Newton step, and what it showed. All but the first are relative.
    struct Correction {
        Point change;
        V size;
        /// What it would leave of the equations.
        V residual;
        /// How much cancelled in the pivots of the Jacobian.
        V cancellation;
        /// The least distance to a zero of a guard, and the change of the guards along the step.
        V clearance;
        V drift;
    };

    ELIMGEN_INLINE static void solve_square(V *rows, Correction &step) {
        triangulate(rows, n, n + 1, n);
        back_substitute(rows, n + 1, n, step.change.data(), n);
        for (size_t j = 1; j < n; ++j) {
            V above{};
            for (size_t i = 0; i < j; ++i) above = larger(above, magnitude(rows[i * (n + 1) + j]));
            step.cancellation = larger(step.cancellation, above * magnitude(rows[j * (n + 1) + j]));
        }
    }

    /// By the normal equations, with each row scaled to the relative distance to where it holds.
    ELIMGEN_INLINE static void solve_least_squares(V *rows, const Point &scales, Correction &step) {
        std::array<V, n *(n + 1)> normal{};
        const auto at = [&](size_t i, size_t j) -> V & { return normal[i * (n + 1) + j]; };
        for (V *row = rows; row != rows + M::equation_count * (n + 1); row += n + 1) {
            const V weight = recip(sensitivity(row, scales));
            for (size_t j = 0; j <= n; ++j) row[j] = row[j] * weight;
            for (size_t i = 0; i < n; ++i) {
                for (size_t j = i; j <= n; ++j) at(i, j) = at(i, j) + row[i] * row[j];
            }
        }
        for (size_t i = 0; i < n; ++i) {
            const V diagonal = at(i, i);
            for (size_t above = 0; above < i; ++above) {
                const V factor = at(above, i) * at(above, above);
                for (size_t j = i; j <= n; ++j) at(i, j) = at(i, j) - factor * at(above, j);
            }
            at(i, i) = recip(at(i, i));
            step.cancellation = larger(step.cancellation, magnitude(diagonal * at(i, i)));
        }
        back_substitute(normal.data(), n + 1, n, step.change.data(), n);
        for (const V *row = rows; row != rows + M::equation_count * (n + 1); row += n + 1) {
            V rest = row[n];
            for (size_t j = 0; j < n; ++j) rest = rest + row[j] * step.change[j];
            step.residual = step.residual + magnitude(rest);
        }
    }

    [[nodiscard]] ELIMGEN_INLINE Correction correct(const Point &point) const {
        std::array<V, (M::equation_count + M::guards) * (n + 1)> rows;
        M::equations(values_, point.data(), rows.data());
        const Point scales = scales_of(point);
        Correction step{{}, V{}, V{}, V{}, splat<V>(1.0), V{}};
        if constexpr (M::equation_count > n) solve_least_squares(rows.data(), scales, step);
        else solve_square(rows.data(), step);
        // Sums, unlike maxima, keep a NaN.
        for (size_t i = 0; i < n; ++i) step.size = step.size + magnitude(step.change[i]) / scales[i];
        for (size_t first = M::equation_count * (n + 1); first < rows.size(); first += n + 1) {
            const V *guard = &rows[first];
            V change{};
            for (size_t i = 0; i < n; ++i) change = change + guard[i] * step.change[i];
            step.drift = step.drift + magnitude(change / guard[n]);
            step.clearance = smaller(step.clearance, magnitude(guard[n]) / sensitivity(guard, scales));
        }
        return step;
    }

    ELIMGEN_NOINLINE bool converge(const Root &start, Mask<V> is_wanted, bool is_multiple) {
        constexpr double last_step = 8e-7; // The error after it is about its square.
        Point point;
        M::recover(values_, start.data(), point.data());
        Mask<V> is_active = is_wanted, is_solved{}, is_refuted{}, is_far{};
        V longest = splat<V>(M::has_spurious_roots ? 0.5 : longest_step_);
        V first{}, last = splat<V>(last_step);
        for (int iteration = 0; iteration < 9 && any(is_active); ++iteration) {
            const Correction step = correct(point);
            if (is_multiple) { // Newton's method has no step there.
                is_solved = is_active && least_clearance < step.clearance;
                break;
            }
            const V distance = step.size + step.residual;
            if (iteration == 0) first = distance;
            // Past this cancellation a short step is noise, and a root at infinity passes for a solution.
            constexpr double singular = std::is_same_v<T, Wide> ? 1e18 : 1e12;
            const Mask<V> is_excluded =
                step.clearance < (M::has_spurious_roots ? 1e-10 : least_clearance) || singular < step.cancellation;
            if constexpr (M::has_spurious_roots) {
                is_far = is_far || 1e-4 < step.size;
                is_refuted = is_refuted || (is_active && is_excluded);
                if (iteration == 0) is_refuted = is_refuted || 1e-3 < distance + step.drift;
            }
            is_active = is_active && !(longest < distance || is_excluded);
            for (size_t i = 0; i < n; ++i) point[i] = is_active ? point[i] + step.change[i] : point[i];
            // Near a pole, a short step alone proves nothing.
            const Mask<V> is_last = step.size < last && step.residual < largest_residual && step.drift < 1e-6;
            is_solved = is_solved || (is_active && is_last);
            is_active = is_active && !is_last;
            longest = distance * 0.7 + last_step;
            last = smaller(distance * 0.25, splat<V>(last_step)); // At a double root each step is half the one before.
        }
        if (any(is_wanted && !is_solved && !is_refuted)) return false;
        distances_ = is_solved ? first : distances_;

        std::array<V, P::result_count> results;
        M::results(values_, point.data(), results.data());
        for (size_t i = 0; i < lanes<V>; ++i) {
            starts_ += lane(is_wanted, i) != 0;
            if (lane(is_solved, i) == 0) continue;
            Record<P> record;
            record.is_from_far = lane(is_far, i) != 0;
            if (!record.set(point, results.data(), i)) ++left_out_;
            else if (!(M::has_spurious_roots && merge(record)) && !found_.push(record)) return false;
        }
        return true;
    }

    /// A spurious root may lead to a solution that its own root gives too.
    bool merge(const Record<P> &record) {
        for (size_t i = 0; i < found_.size(); ++i) {
            if (std::fabs(found_[i].key - record.key) > found_[i].tolerance) continue;
            found_[i].is_from_far &= record.is_from_far;
            return true;
        }
        return false;
    }

    V distances_{};
    const T *values_;
    double longest_step_;
    Found<P> &found_;
    size_t starts_ = 0;
    size_t left_out_ = 0;
};

} // namespace elimgen::ELIMGEN_DETAIL
