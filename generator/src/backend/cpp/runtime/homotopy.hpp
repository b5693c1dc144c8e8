#pragma once

#include "descent.hpp"
#include "newton.hpp"

// ==== From the ends of paths to isolated solutions, each once ====

namespace elimgen::ELIMGEN_DETAIL {

/// A number, and how far it moves to first order when every operand behind it changes by its own size.
struct Sized {
    Complex<double> value;
    double size;

    friend Sized operator+(const Sized &a, const Sized &b) { return {a.value + b.value, a.size + b.size}; }
    friend Sized operator-(const Sized &a, const Sized &b) { return {a.value - b.value, a.size + b.size}; }
    friend Sized operator*(const Sized &a, const Sized &b) {
        return {a.value * b.value, a.size * magnitude(b.value) + b.size * magnitude(a.value)};
    }
    friend Sized recip(const Sized &a) { return {recip(a.value), a.size / square(a.value)}; }
    friend void assign(Sized &to, const Wide &from) { to = {{from.high, 0}, std::fabs(from.high)}; }
    friend void assign(Sized &to, const double &exact) { to = {{exact, 0}, 0}; }
};

/// Whether each of the first `count` unknowns of `other` is within a relative `tolerance` of that of `point`.
template <size_t N> bool is_near(const Point<N> &point, const Point<N> &other, double tolerance, size_t count = N) {
    const double floor = scale_floor(extent(point, count));
    for (size_t i = 0; i < count; ++i) {
        if (!(magnitude(point[i] - other[i]) <= tolerance * (magnitude(point[i]) + floor))) return false;
    }
    return true;
}

template <size_t N> Point<N> real_part(Point<N> point) {
    for (auto &value : point) value.im = 0;
    return point;
}

/// Solves one instance by the homotopy `H`.
template <class H> class Continuation {
    using P = typename H::Problem;
    static constexpr size_t n = H::unknowns;
    /// Lagrange multipliers come after the problem's own unknowns, and tell no solutions apart.
    static constexpr size_t own = n - H::multipliers;
    /// How many solutions each path stands for, by symmetry.
    static constexpr size_t orbit = H::images.size() / n;

    /// Ends within this of each other, after double-double arithmetic, are one.
    static constexpr double same = 1e-11;
    /// An end within this of its real part may be a tangency that rounding has made complex.
    static constexpr double nearly_real = 1e-2;
    /// An unknown below this share of the largest may be a zero that was rounded.
    static constexpr double nearly_zero = 1e-9;
    /// Two ends within this may belong to one multiple solution.
    static constexpr double cluster = 5e-2;
    /// With a smaller pivot, doubles do not give a solution to ten digits; or it may lie on a curve of solutions.
    static constexpr double accurate_pivot = 1e-4, singular_pivot = 1e-10;
    /// The backward error that the rounding of the input explains.
    static constexpr double rounding = 4e-15;
    /// The same for parameters that depend on each other, and how near to real a tangency then is, beside its size.
    static constexpr double dependent_rounding = 1e-10, dependent_tangency = 1e-5;
    /// The rounding at a point of a curve, which is found only in doubles; and one at which an equation clearly fails.
    static constexpr double on_curve = 2e-14, clearly_fails = 1e-6;

    static constexpr Caution quick{0.2, 0.1, 0.1, false, false};
    static constexpr Caution cautious{0.04, 0.01, 0.02, true, false};
    static constexpr Caution componentwise{0.04, 0.01, 0.02, true, true};
    static constexpr Caution strictest{0.004, 0.001, 0.002, true, true};

  public:
    Reason solve(const double *params, Found<P> &found) {
        std::copy_n(params, P::param_count, values_.begin());
        H::constants(values_.data(), values_.data(), values_.data() + P::param_count);
        if (!aim()) return reason_;
        track_all();
        gather(false);
        gather(true);
        for (const Path<n> &path : paths_) {
            if (path.status == Status::lost) suspect(Reason::ill_conditioned);
        }

        for (size_t k = 0; k < solutions_.size(); ++k) {
            std::array<Wide, n> point{};
            for (size_t i = 0; i < n; ++i) point[i] = solutions_[k].point[i].re;
            std::array<Wide, P::result_count> results{};
            H::results(values_.data(), point.data(), results.data());
            Record<P> record{};
            if (!record.set(point, results.data(), 0)) {
                // At a singular solution, that is how a 0 / 0 shows which stands for many results.
                const bool is_defined = std::all_of(record.results.begin() + H::filters, record.results.end(),
                                                    [](double result) { return std::isfinite(result); });
                if (!is_defined && (solutions_[k].members > 1 || solutions_[k].radius > 0)) suspect(Reason::degenerate);
            } else if (!found.push(record)) {
                suspect(Reason::too_many);
            }
        }
        return reason_;
    }

  private:
    /// The mean of some ends, and the largest radius among those that are singular.
    struct Solution {
        Point<n> point;
        double members, radius;
        bool is_rounded;
    };
    /// The largest value of an equation and the least of a guard, each relative to the size of its terms.
    struct Fit {
        double error, clearance;
    };

    void suspect(Reason reason) { reason_ = std::min(reason_, reason); }

    /// Sets the targets and weights of the slots. Returns whether a path can get there.
    bool aim() {
        double from = 1, to = 0, smallest = 1;
        size_t slot = 0;
        for (const size_t position : H::moving) {
            const double size = std::fabs(values_[position].high);
            if (!(size < infinity)) suspect(Reason::degenerate);
            // Computed values that are tiny may be rounding noise, but given ones are meant.
            if (position + 1 <= P::param_count && size > 0) smallest = smaller(smallest, size);
            from = larger(from, magnitude(H::generic[slot]));
            to = larger(to, size);
            assign(segment_.targets[slot++], values_[position]);
        }
        for (size_t i = values_.size() - H::rank_checks; i != values_.size(); ++i) {
            if (!(values_[i].high > least_rank))
                suspect(values_[i].high < 0 ? Reason::outside_family : Reason::degenerate);
        }
        Point<n> anywhere{};
        for (size_t i = 0; i < n; ++i) anywhere[i] = generic_number(i);
        if (reason_ == Reason::none && fit(anywhere).error < rounding) suspect(Reason::not_isolated);
        if (reason_ != Reason::none) return false;
        const double weight = from / larger(from, to);
        segment_.weights.fill(weight);
        segment_.horizon = weight * larger(smallest, 1e-30);
        H::Charts::visit([&](auto chart) { slot = this->invert(chart, slot); });
        if (H::paths == 0 || weight < 1e-30) suspect(Reason::ill_conditioned);
        return H::paths != 0 && weight >= 1e-30;
    }

    /// Finds free variables of the `sample` lines that give the instance. They are the slots from `first` on.
    template <class Chart> size_t invert(Chart /*chart*/, size_t first) {
        double best = infinity;
        for (size_t start = 0; start < 32 && best >= rounding * Chart::unknowns; ++start) {
            Point<Chart::unknowns> point{};
            for (size_t i = 0; i < point.size(); ++i) point[i] = generic_number(start * point.size() + i);
            const double residual = descend<Chart>(values_.data(), point, {});
            if (!(residual < best)) continue;
            best = residual;
            for (size_t i = 0; i < point.size(); ++i) {
                const double from = larger(magnitude(H::generic[first + i]), 1.0);
                assign(segment_.targets[first + i], point[i]);
                segment_.weights[first + i] = from / larger(from, magnitude(point[i]));
            }
        }
        if (best > largest_residual) suspect(Reason::outside_family);
        return first + Chart::unknowns;
    }

    static Point<n> image(Point<n> point, size_t element) {
        for (size_t i = 0; i < n; ++i) point[i] = point[i] * H::images[element * n + i];
        return point;
    }

    static bool is_finite(const Path<n> &path) {
        return path.status == Status::regular || path.status == Status::singular;
    }

    /// How many other paths, those by symmetry included, end within a relative `distance` of one.
    [[nodiscard]] size_t neighbours(const Path<n> &path, double distance) const {
        size_t count = 0;
        for (const Path<n> &other : paths_) {
            // A start that a symmetry keeps in place is not its own neighbour.
            if (!is_finite(other) || (&other == &path && path.status == Status::regular)) continue;
            for (size_t element = &other == &path ? 1 : 0; element < orbit; ++element) {
                count += is_near(path.point, image(other.point, element), distance);
            }
        }
        return count;
    }

    /// Tracks the paths that are `chosen`: from their starts, or on from where they are. Returns whether there are any.
    template <class V, class F> bool track_if(const Caution &caution, bool restarts, F chosen) {
        std::array<bool, H::paths> is_chosen{};
        for (size_t k = 0; k != H::paths; ++k) is_chosen[k] = chosen(paths_[k]);
        if (std::find(is_chosen.begin(), is_chosen.end(), true) == is_chosen.end()) return false;
        for (size_t k = 0; k != H::paths; ++k) {
            if (!is_chosen[k]) continue;
            paths_[k].status = Status::pending;
            if (!restarts) continue;
            paths_[k].t = 1;
            std::copy_n(&H::starts[k * n], n, paths_[k].point.begin());
        }
        // Doubles hand a path over where they can no longer tell its end.
        track<V>(segment_, caution, std::is_same_v<V, Wide> ? 0 : 1e-9 * segment_.horizon, paths_.data(), H::paths);
        return true;
    }

    /// All paths quickly, and again with more care and precision those whose end is in doubt.
    void track_all() {
        // A path that jumped shares its end with another, or took a neighbour's way to infinity.
        const auto is_unsure = [&](const Path<n> &path) {
            return path.status != Status::regular || neighbours(path, 1e-5) > 0;
        };
        const auto is_plain = [](const Path<n> &path) {
            return path.status == Status::regular && path.least_pivot >= singular_pivot;
        };
        track_if<Pack>(quick, true, is_unsure);
        // Where paths leave the domain, there may be a curve that none of them reaches. No care clears that answer.
        if (!std::all_of(paths_.begin(), paths_.end(), is_plain) && has_curve({}, 1)) return;
        const bool has_unsure = track_if<Pack>(cautious, true, is_unsure);
        const bool has_widened = track_if<Wide>(quick, false, [&](const Path<n> &path) {
            bool may_be_real = false;
            for (size_t element = 0; element < orbit; ++element) {
                const Point<n> point = image(path.point, element);
                may_be_real = may_be_real || is_near(point, real_part(point), nearly_real);
            }
            // Beside paths that are unsure, one into a multiple zero of a guard may pass for regular.
            return (has_unsure && (may_be_real || is_unsure(path))) ||
                   path.least_pivot < (may_be_real ? accurate_pivot : singular_pivot);
        });
        track_if<Wide>(cautious, true, [&](const Path<n> &path) {
            return has_widened &&
                   (path.status == Status::lost || (path.status == Status::regular && neighbours(path, same) > 0));
        });
        // Unknowns of very different sizes hide the errors of the small ones, which seem to diverge or to hit a guard.
        track_if<Wide>(componentwise, true, [&](const Path<n> &path) {
            if (path.status == Status::diverged) return path.t > 1e-8 * segment_.horizon;
            if (path.status != Status::regular) return path.status == Status::lost;
            const double zero = nearly_zero * scale_floor(extent(path.point));
            const auto is_tiny = [zero](const Complex<double> &value) { return magnitude(value) < zero; };
            return H::guards > 0 && segment_.horizon < nearly_zero &&
                   std::any_of(path.point.begin(), path.point.end(), is_tiny);
        });
        const auto has_jumped = [&](const Path<n> &path) {
            return path.status == Status::regular && neighbours(path, same) > 0 && is_simple(path.point);
        };
        if (!has_widened || !track_if<Wide>(strictest, true, has_jumped)) return;
        if (std::any_of(paths_.begin(), paths_.end(), has_jumped)) suspect(Reason::ill_conditioned);
    }

    /// Only one path can end at a simple root, which Newton's method comes back to at once from nearby.
    [[nodiscard]] bool is_simple(const Point<n> &point) const {
        Path<n> trial{point, Status::pending, 0};
        const double floor = extent(point) == 0 ? 1 : scale_floor(extent(point));
        for (size_t i = 0; i < n; ++i) {
            trial.point[i] = point[i] + generic_number(i) * (1e-8 * (magnitude(point[i]) + floor));
        }
        track<Wide>(segment_, cautious, 0, &trial, 1);
        return trial.status == Status::regular;
    }

    [[nodiscard]] Fit fit(Point<n> point) const {
        // Rounding the largest unknown may move one that is zero.
        const double floor = larger(smaller(extent(point), 1.0), 1e-3 * extent(point));
        const Fit loose = fit_above(point, floor, nearly_zero * extent(point) + tiny);
        if (loose.clearance >= least_clearance) return loose;
        // Tiny unknowns are no such noise if the equations hold to their last digits with them, and fail without.
        const Fit strict = fit_above(point, 0, tiny);
        for (auto &value : point) value = magnitude(value) < least_clearance * floor ? Complex<double>{} : value;
        return strict.error < rounding && fit_above(point, 0, tiny).error > largest_residual ? strict : loose;
    }

    /// Each unknown below the `noise` counts as larger by `floor`.
    [[nodiscard]] Fit fit_above(const Point<n> &point, double floor, double noise) const {
        std::array<Sized, n> inputs{};
        for (size_t i = 0; i < n; ++i) {
            inputs[i] = {point[i], magnitude(point[i]) + floor * noise / (magnitude(point[i]) + noise)};
        }
        std::array<Sized, H::residual_count + H::guards> out{};
        H::residuals(values_.data(), inputs.data(), out.data());
        Fit result{0, 1};
        for (size_t i = 0; i < out.size(); ++i) {
            const double relative = magnitude(out[i].value) / (out[i].size + tiny * tiny);
            if (i >= H::residual_count) result.clearance = smaller(relative, result.clearance);
            else result.error = std::isnan(relative) ? infinity : larger(relative, result.error);
        }
        return result;
    }

    /// Adds the real ends. `is_rounded` takes instead the complex ones whose real part fits within the rounding of the
    /// input: each is a tangency, unless a real solution stands for it already.
    void gather(bool is_rounded) {
        for (const Path<n> &path : paths_) {
            if (!is_finite(path)) continue;
            const auto is_wanted = [&](size_t element) {
                const Point<n> point = image(path.point, element);
                const bool is_real = is_near(point, real_part(point), same + path.radius, own);
                return is_rounded ? !is_real && is_near(point, real_part(point), nearly_real) : is_real;
            };
            bool matters = !is_rounded;
            for (size_t element = 0; element < orbit; ++element) matters = matters || is_wanted(element);
            if (!matters || (is_singular(path) && !is_isolated(path))) continue;
            for (size_t element = 0; element < orbit; ++element) {
                const Point<n> point = image(path.point, element);
                if (!is_wanted(element) || add(real_part(point), path, is_rounded)) continue;
                if (is_close_call(point, path, is_rounded)) suspect(Reason::ill_conditioned);
            }
        }
    }

    /// Where a whole row of the Jacobian vanishes, the scaled pivots do not show a multiple root.
    [[nodiscard]] bool is_singular(const Path<n> &path) const {
        return path.least_pivot < singular_pivot || neighbours(path, same) > 0;
    }

    /// Whether an ill-conditioned end misses being a solution by no more than the rounding of the input may explain.
    [[nodiscard]] bool is_close_call(const Point<n> &point, const Path<n> &path, bool is_rounded) const {
        const double reach = rounding / path.least_pivot;
        const bool is_in_reach =
            path.least_pivot <= accurate_pivot && (!is_rounded || is_near(point, real_part(point), reach));
        double real = 0, imaginary = 0;
        for (const Complex<double> &value : point) {
            real = larger(real, std::fabs(value.re));
            imaginary = larger(imaginary, std::fabs(value.im));
        }
        const bool may_be_tangent = is_rounded && H::has_dependent_params && imaginary < dependent_tangency * real;
        if (!is_in_reach && !may_be_tangent) return false;
        const Fit own_fit = fit(point);
        return own_fit.error < std::clamp(reach, largest_residual, clearly_fails) &&
               own_fit.clearance > least_clearance + path.radius;
    }

    /// The backward error up to which the end of a path is a solution of all the equations.
    static double tolerance(const Path<n> &path) {
        const bool is_regular = path.status == Status::regular;
        if (is_regular && H::residual_count == n && H::sampled.empty()) return infinity;
        // It was polished in double-double arithmetic, and nothing else rounds.
        if (is_regular && !H::has_dependent_params && path.least_pivot < accurate_pivot) return rounding;
        return larger(largest_residual, path.radius * path.radius);
    }

    /// Returns whether the point is a solution.
    bool add(const Point<n> &point, const Path<n> &path, bool is_rounded) {
        const Fit own_fit = fit(point);
        const double of_input = H::has_dependent_params ? dependent_rounding : rounding;
        if (own_fit.error > (is_rounded ? of_input : tolerance(path)) || own_fit.clearance < least_clearance)
            return false;
        const double radius = path.status == Status::singular ? larger(path.radius, same) : 0;
        for (size_t k = 0; k < solutions_.size(); ++k) {
            Solution &other = solutions_[k];
            const auto is_within = [&](double distance) { return is_near(other.point, point, distance, own); };
            if (!is_within(cluster)) continue;
            if (!is_within(same + other.radius + radius)) {
                // Two points are one multiple solution if the equations also hold between them.
                const bool may_be_one =
                    is_rounded || other.radius + radius > 0 || (is_within(1e-6) && neighbours(path, nearly_real) <= 1);
                Point<n> between{};
                for (size_t i = 0; i < n; ++i) between[i] = other.point[i] * 0.618 + point[i] * 0.382;
                if (!may_be_one || fit(between).error >= rounding) continue;
            }
            if (is_rounded && !other.is_rounded) return true;
            other.members += 1;
            other.radius = larger(other.radius, radius);
            for (size_t i = 0; i < n; ++i) other.point[i].re += (point[i].re - other.point[i].re) / other.members;
            return true;
        }
        return solutions_.push({point, 1, radius, is_rounded});
    }

    /// Of an end with a singular Jacobian: whether it is clear of the guards and on no curve.
    bool is_isolated(const Path<n> &path) {
        if (fit(path.point).clearance < least_clearance + path.radius || has_curve(path.point, 0.2)) return false;
        // A path that the precision failed so far from its end may belong to any solution of a cluster, or to none.
        if (path.radius > 1e-5 && is_near(path.point, real_part(path.point), path.radius, own)) {
            suspect(Reason::ill_conditioned);
            return false;
        }
        // As many paths end at an isolated solution as its multiplicity says.
        if (path.status == Status::singular && neighbours(path, cluster) == 0) suspect(Reason::ill_conditioned);
        return true;
    }

    /// A curve of solutions through the `centre` meets hyperplanes at a relative `distance` from it. An isolated
    /// solution does not.
    bool has_curve(const Point<n> &centre, double distance) {
        typename Segment<H>::template Known<double> known{};
        segment_.move_to(0.0, known);
        // A point much larger than the parameters fits any equations that meet at infinity.
        double remote = 1e3;
        for (size_t i = 0; i != P::param_count; ++i) remote = larger(remote, 1e3 * std::fabs(values_[i].high));
        const double floor = extent(centre) == 0 ? 1 : scale_floor(extent(centre));
        List<Point<n>, 1> first{};
        bool is_defined = extent(centre) >= remote, may_hide = false;
        for (size_t start = 0; start < 4; ++start) {
            Point<n> point{}, offset{};
            for (size_t i = 0; i < n; ++i) {
                offset[i] = generic_number(start * n + i) * (distance * (magnitude(centre[i]) + floor));
                point[i] = centre[i] + offset[i];
            }
            const double residual = descend<H>(known.data(), point, offset);
            is_defined |= !std::isnan(residual);
            const Fit own_fit = fit(point);
            if (!(own_fit.clearance > 1e-6 && extent(point) < remote) || is_near(point, centre, nearly_real)) continue;
            // On a curve of the tracked equations alone, the others may hold at points that no path ends at.
            may_hide |= residual < on_curve && own_fit.error > clearly_fails;
            // Where only the multipliers vary, the curve is one solution. Others of its kind may go unseen.
            if (own_fit.error < on_curve && !first.push(point) && is_near(point, first[0], same, own) &&
                is_near(point, real_part(point), same, own)) {
                add(real_part(point), {point, Status::singular}, false);
            }
        }
        if (!is_defined) suspect(Reason::degenerate);
        if (first.size() > 0) suspect(Reason::not_isolated);
        else if (may_hide && extent(centre) > 0) suspect(Reason::degenerate);
        return !is_defined || first.size() > 0;
    }

    /// The parameters, then what is no rational function of them, and last the rank checks.
    std::array<Wide, H::value_count> values_{};
    Segment<H> segment_;
    std::array<Path<n>, H::paths> paths_{};
    List<Solution, H::paths * orbit + 1> solutions_{};
    Reason reason_ = Reason::none;
};

} // namespace elimgen::ELIMGEN_DETAIL
