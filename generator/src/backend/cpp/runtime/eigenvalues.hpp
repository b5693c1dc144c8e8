#pragma once

#include "action.hpp"

// ==== Real eigenvalues ====
//
// An expansion of the characteristic polynomial and its measured error give an upper and a lower bound on it.
// Descartes' rule on their Bernstein coefficients isolates the real roots. Where the bounds are too far apart to tell,
// the polynomial is expanded again around that place.

namespace elimgen::ELIMGEN_DETAIL {

/// What a route accepts. All are relative.
struct Effort {
    /// With coefficients less sure than this, it gives up.
    double largest_error;
    /// Closer eigenvalues than this may be one that two solutions share.
    double resolution;
    /// An error moves a close pair of roots by its square root. Roots within this many times that are a cluster.
    double cluster_margin;
    /// A start further than this from its solution shows that the matrix may have lost a pair of roots.
    double longest_step;
    /// Whether the error of the matrix is judged by all its roots, and not by the best. The others also show their own
    /// condition, which only a low degree or a high precision leaves room for.
    bool judges_by_all;
};

template <class T> struct Eigenvalue {
    T value;
    /// It is the only one between these.
    double low, high;
};

/// Finds the real roots of a polynomial within its bounds. `x = t / (1 - t)` maps (0, 1) onto a half line, where the
/// Bernstein coefficients are the polynomial's own over binomials. Halving an interval only averages them.
template <class T, size_t Degree> class Isolation {
  public:
    struct Interval {
        double low, high;
    };
    struct Bounds {
        T upper, lower;
        friend Bounds operator+(const Bounds &a, const Bounds &b) { return {a.upper + b.upper, a.lower + b.lower}; }
        friend Bounds operator*(const Bounds &a, double b) { return {a.upper * b, a.lower * b}; }
    };
    using Polynomial = std::array<T, Degree + 1>;

    /// The polynomial is in `(x - centre) / unit`. Off zero, it stands for the cell where that is between -1 and 1.
    double centre = 0;
    double unit = 1;
    /// An interval of `t` with several roots is not halved below `resolution * max(its distance from 0 and 1, floor)`.
    double resolution = 0;
    double floor = 0;
    /// Intervals that need an expansion of their own.
    List<Interval, 24> cells;
    List<Eigenvalue<T>, Degree> roots;
    /// The least value that was seen, measured in its slack. Halving closes in on every pair of roots that is near to
    /// meeting, so the slack may grow by about this factor and leave the count as it is.
    double headroom = infinity;

    /// Adds the roots and cells. Each coefficient is off by at most its `slack`. Returns whether that is all.
    ELIMGEN_NOINLINE bool search(const Polynomial &polynomial, const Polynomial &slack) {
        brackets_.clear();
        for (const double side : {1.0, -1.0}) {
            Coefficients left;
            Coefficients right;
            T weight = 1.0; // The reciprocal of a binomial coefficient.
            for (size_t i = 0; i <= Degree; ++i) {
                const T value = i % 2 == 1 ? polynomial[i] * side : polynomial[i];
                right[i] = {(value + slack[i]) * weight, (value - slack[i]) * weight};
                if (i < Degree) weight = weight * (T{static_cast<double>(i + 1)} / static_cast<double>(Degree - i));
            }
            halve(left, right);
            headroom = std::min({headroom, std::fabs(level(left[0])), std::fabs(level(right[0]))});
            if (!is_sure(left[0]) || !subdivide(left, side, 0, 0.5)) return false;
            if (centre == 0 && !subdivide(right, side, 0.5, 0.5)) return false;
        }
        for (size_t first = 0; first < brackets_.size(); first += lanes<V>) {
            if (!refine(polynomial, first)) return false;
        }
        return true;
    }

  private:
    using V = Vector<T>;
    using Coefficients = std::array<Bounds, Degree + 1>;
    /// An interval of `t` with one root.
    struct Bracket {
        double side, low, high, guess;
    };

    static bool is_sure(const Bounds &bounds) { return (bounds.upper < T{}) == (bounds.lower < T{}); }
    static double level(const Bounds &bounds) {
        return rounded(bounds.upper + bounds.lower) / rounded(bounds.upper - bounds.lower);
    }

    [[nodiscard]] Interval place(double side, double low, double high) const {
        const double near = centre + side * unit * low / (1 - low);
        const double far = high < 1 ? centre + side * unit * high / (1 - high) : side * infinity;
        return {smaller(near, far), larger(near, far)};
    }

    /// De Casteljau's scheme: from an interval's coefficients in `right`, those of its two halves.
    ELIMGEN_INLINE static void halve(Coefficients &left, Coefficients &right) {
        double scale = 1;
        for (size_t row = 0; row <= Degree; ++row) {
            left[row] = right[0] * scale;
            for (size_t i = 0; i + row < Degree; ++i) right[i] = right[i] + right[i + 1];
            right[Degree - row] = right[Degree - row] * scale;
            scale /= 2;
        }
    }

    /// With several coefficients of unsure sign, bounds that have one root each may hold a cluster between them. They
    /// do not if the polynomial, measured in its slack, crosses from one to the other in even steps.
    static bool is_straight(const Coefficients &coefficients) {
        double least = infinity, most = 0;
        for (size_t i = 0; i != Degree; ++i) {
            if (is_sure(coefficients[i]) && is_sure(coefficients[i + 1])) continue;
            const double step = (level(coefficients[i]) - level(coefficients[i + 1])) * sign(level(coefficients[0]));
            least = smaller(least, step);
            most = larger(most, step);
        }
        return most < 2 * least;
    }

    /// The recursion ends at the width 1e-15.
    bool subdivide(Coefficients &coefficients, double side, double low, double width) {
        size_t upper = 0, lower = 0, unsure = 0;
        for (size_t i = 0; i != Degree; ++i) {
            upper += (coefficients[i].upper < T{}) != (coefficients[i + 1].upper < T{});
            lower += (coefficients[i].lower < T{}) != (coefficients[i + 1].lower < T{});
            unsure += !is_sure(coefficients[i]);
        }
        if (upper == lower && upper <= 1 && is_sure(coefficients[0]) && (unsure <= 1 || is_straight(coefficients))) {
            if (unsure > 0) headroom = 0;
            return upper == 0 || brackets_.push({side, low, low + width, low + width * crossing(coefficients)});
        }
        const double distance = smaller(low, 1 - low - width);
        if (width < larger(resolution * larger(distance, floor), 1e-15)) return false;
        Coefficients left;
        halve(left, coefficients);
        headroom = std::min(headroom, std::fabs(level(coefficients[0])));
        if (!is_sure(coefficients[0]) && distance > 0) return cells.push(place(side, low, low + width));
        return subdivide(left, side, low, width / 2) && subdivide(coefficients, side, low + width / 2, width / 2);
    }

    /// Where the control polygon crosses zero, which is near the root.
    static double crossing(const Coefficients &coefficients) {
        size_t index = 0;
        for (size_t i = 1; i < Degree; ++i) index += (coefficients[i].upper < T{}) == (coefficients[0].upper < T{});
        const double before = rounded(coefficients[index].upper);
        const double after = rounded(coefficients[std::min(index + 1, Degree)].upper);
        return (static_cast<double>(index) + before / (before - after)) / larger<double>(Degree, 1);
    }

    /// Halley's method inside a bracket in each lane. Beyond 1 it works on `1 / x`, so that nothing overflows.
    bool refine(const Polynomial &polynomial, size_t first) {
        const size_t count = std::min(lanes<V>, brackets_.size() - first);
        V side{}, low{}, high{}, x{};
        for (size_t i = 0; i < lanes<V>; ++i) {
            const Bracket &bracket = brackets_[first + std::min(i, count - 1)];
            set_lane(side, i, bracket.side);
            set_lane(low, i, bracket.low);
            set_lane(high, i, bracket.high);
            set_lane(x, i, bracket.guess);
        }
        const Mask<V> is_reversed = splat<V>(0.5) < high;
        const auto variable = [&](V t) { return (is_reversed ? 1.0 - t : t) / (is_reversed ? t : 1.0 - t); };
        std::array<V, Degree + 1> own;
        for (size_t i = 0; i <= Degree; ++i) {
            own[i] = is_reversed ? splat<V>(polynomial[Degree - i]) : splat<V>(polynomial[i]);
            if (i % 2 == 1) own[i] = own[i] * side;
        }
        const V nearest = variable(is_reversed ? high : low);
        high = variable(is_reversed ? low : high);
        low = nearest;
        x = variable(x);
        V at_low = own[Degree];
        for (size_t i = Degree; i-- > 0;) at_low = at_low * low + own[i];

        // The convergence is cubic, so a step of this size leaves an error near the precision.
        constexpr double last_step = std::is_same_v<T, Wide> ? 1e-9 : 1e-4;
        Mask<V> is_active = low < high;
        for (int iteration = 0; iteration < 60 && any(is_active); ++iteration) {
            V value = own[Degree], slope{}, bend{};
            for (size_t i = Degree; i-- > 0;) {
                bend = bend * x + slope;
                slope = slope * x + value;
                value = value * x + own[i];
            }
            const V next = x - value * slope / (slope * slope - value * bend);
            const Mask<V> is_past = (value < V{}) != (at_low < V{});
            low = is_past ? low : x;
            high = is_past ? x : high;
            const Mask<V> is_settled = magnitude(value) < last_step * x * magnitude(slope) &&
                                       magnitude(value * bend) < last_step * slope * slope;
            const V inside = is_settled || (low < next && next < high) ? next : (low + high) * 0.5;
            x = is_active ? inside : x;
            is_active = is_active && !is_settled;
        }
        x = centre + unit * side * (is_reversed ? recip(x) : x);
        for (size_t i = 0; i < count; ++i) {
            const Bracket &bracket = brackets_[first + i];
            const Interval around = place(bracket.side, bracket.low, bracket.high);
            if (!roots.push({lane(x, i), around.low, around.high})) return false;
        }
        return true;
    }

    List<Bracket, Degree> brackets_;
};

/// Measures the variable of the expansion around zero in about the geometric mean of the roots. That unit is never a
/// simple number, so special input puts no root on the end of an interval. Returns NaN if several roots may be zero.
template <class T, size_t N> double typical_root(const std::array<T, N> &polynomial) {
    double neighbours = 0;
    for (size_t i = 2; i < std::min<size_t>(N, 5); ++i)
        neighbours = larger(neighbours, std::fabs(rounded(polynomial[i])));
    const double constant = std::fabs(rounded(polynomial[0]));
    if (!(1e3 * epsilon<T> * neighbours < constant)) return std::numeric_limits<double>::quiet_NaN();
    return 1.0187345291 * std::exp2(std::ilogb(constant) / larger<double>(N - 1, 1));
}

/// The relative error of an expansion, by the determinant at four points, which does not share its errors.
template <class M, class Basis, class T, size_t N>
double probe(const Basis &basis, const std::array<T, N> &polynomial, double centre, double unit, T factor) {
    using V = Vector<T>;
    constexpr std::array<double, 8> points{1, -0.37, 0.03, -2.3, 1, -0.59, 0.31, 0};
    double error = 0;
    for (size_t first = 0; first < 4; first += lanes<V>) {
        V point{}, sum{}, size{};
        for (size_t i = 0; i < lanes<V>; ++i) set_lane(point, i, points[(centre == 0 ? 0 : 4) + first + i]);
        for (size_t i = N; i-- > 0;) {
            sum = sum * point + polynomial[i];
            size = size * magnitude(point) + magnitude(polynomial[i]);
        }
        const V x = point * unit + centre;
        std::array<V, Basis::most_blocks + 1> eigenvector;
        V determinant = evaluate_at<M>(basis, x, eigenvector.data()) * factor;
        for (size_t i = N; i <= M::basis; ++i) determinant = determinant / x;
        const V relative = magnitude(determinant - sum) / size;
        for (size_t i = 0; i < lanes<V>; ++i) error += rounded(lane(relative, i));
    }
    return error;
}

/// The real eigenvalues but those that are always zero.
template <class M, class T> struct Spectrum : Isolation<T, M::basis - M::zero_eigenvalues> {
    static constexpr size_t degree = M::basis - M::zero_eigenvalues;
    /// The expansion around zero, in `x / typical`.
    std::array<T, degree + 1> whole;
    double typical = 0;

    /// The relative error of those coefficients that would move a root by its own size.
    template <class V> [[nodiscard]] V sensitivity(V root) const {
        const V x = root * recip(typical);
        V value{}, slope{}, size{};
        for (size_t i = degree + 1; i-- > 0;) {
            slope = slope * x + value;
            value = value * x + whole[i];
            size = size * magnitude(x) + magnitude(whole[i]);
        }
        return magnitude(x * slope) / size;
    }

    /// Whether such an error may turn a pair of roots near infinity real or complex.
    [[nodiscard]] bool is_unsure_at_infinity(double error) const {
        if constexpr (degree < 2) return false;
        else return !(error * std::fabs(rounded(whole[degree - 2])) < 1);
    }
};

/// The error of the reduced rows that their pivots suggest.
template <class T, class Basis> double expected_error(const Basis &basis) {
    return 10 * epsilon<T> / basis.pivot_ratio;
}

/// Finds the spectrum. `expand(centre, out)` gives the characteristic polynomial in powers of `x - centre`, or returns
/// false. The rows have a `measured` error beside the expected one. Returns false if an eigenvalue is too close to
/// call.
template <class M, class T, class Basis, class Expand>
bool find_eigenvalues(const Basis &basis, Expand expand, const Effort &effort, double measured,
                      Spectrum<M, T> &spectrum) {
    constexpr size_t degree = M::basis - M::zero_eigenvalues;
    const double row_error = expected_error<T>(basis);
    for (size_t done = 0; done <= spectrum.cells.size(); ++done) {
        const double centre = done == 0 ? 0 : (spectrum.cells[done - 1].low + spectrum.cells[done - 1].high) / 2;
        std::array<T, M::basis + 1> full;
        if (!expand(centre, full)) return false;
        std::array<T, degree + 1> polynomial;
        std::copy_n(full.begin() + (done == 0 ? M::zero_eigenvalues : 0), degree + 1, polynomial.begin());
        T factor = 1.0;
        if (done == 0) {
            spectrum.unit = spectrum.typical = typical_root(polynomial);
            const T inverse = T{1.0} / spectrum.typical;
            for (size_t i = degree; i-- > 0;) polynomial[i] = polynomial[i] * (factor = factor * inverse);
            spectrum.whole = polynomial;
        } else {
            for (size_t zero = degree; zero < M::basis; ++zero) {
                T quotient{};
                for (T &value : polynomial) value = quotient = (value - quotient) / centre;
            }
            spectrum.unit = spectrum.cells[done - 1].high - centre;
            T power = 1.0;
            for (size_t i = 1; i <= degree; ++i) polynomial[i] = polynomial[i] * (power = power * spectrum.unit);
        }
        // The error may nearly cancel at the probes, hence the margin.
        const double tolerance = 30 * probe<M>(basis, polynomial, centre, spectrum.unit, factor) + 100 * epsilon<T> +
                                 (done == 0 ? row_error : 0);
        if (!(tolerance < effort.largest_error)) return false;
        // An error of the rows moves a cluster of k eigenvalues by its k-th root, small ones as far as typical ones.
        // Up to four count as one, and in a dense spectrum only if they are ever closer.
        const double scale = larger(std::fabs(centre), spectrum.typical) / spectrum.unit;
        constexpr double crowding = std::min(12.0 / M::basis, 1.0);
        const double reach = scale * crowding * crowding;
        const double relative = tolerance + (done == 0 ? measured : 0);
        std::array<double, degree + 5> sizes{};
        for (size_t i = 0; i <= degree; ++i) sizes[i] = std::fabs(rounded(polynomial[i]));
        std::array<T, degree + 1> slack;
        for (size_t i = 0; i <= degree; ++i) {
            const double shift = sizes[i + 2] + reach * (sizes[i + 3] + reach * sizes[i + 4]);
            slack[i] = relative * sizes[i] + (row_error + measured) * scale * scale * shift;
        }
        spectrum.centre = centre;
        spectrum.resolution = larger(effort.cluster_margin * std::sqrt(tolerance), effort.resolution);
        spectrum.floor = done > 0 ? std::fabs(centre) / spectrum.unit : effort.cluster_margin > 0 ? 0.4 : 0;
        if (!spectrum.search(polynomial, slack)) return false;
    }
    return true;
}

} // namespace elimgen::ELIMGEN_DETAIL
