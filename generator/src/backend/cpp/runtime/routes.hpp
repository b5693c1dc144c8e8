#pragma once

#include "eigenvalues.hpp"
#include "homotopy.hpp"
#include "program.hpp"
#include "witness.hpp"

// ==== The routes, from the fastest to the most robust. Each checks its own answer. ====

namespace elimgen::ELIMGEN_DETAIL {

/// The error of an action matrix, as Newton's first steps on the problem's equations show it, whatever went wrong
/// before them. The count of real eigenvalues is trusted only if an error of that size could not change it.
class Evidence {
  public:
    explicit Evidence(const Effort &effort) : judges_by_all_(effort.judges_by_all) {}

    /// Of one eigenvalue: how far it was from a solution, and its `Spectrum::sensitivity`.
    void add(double distance, double sensitivity) {
        best_ = smaller(distance, best_);
        worst_ = larger(distance, worst_);
        sum_ += distance * sensitivity;
    }

    /// With no real solution, a complex one must show it.
    template <class M, class T, class Basis>
    void complete(const T *values, const Basis &basis, const Spectrum<M, T> &spectrum, double longest_step) {
        constexpr Point<6> starts{{{0.3, 0.7}, {-0.9, 0.4}, {1.7, 0.9}, {-0.1, 0.2}, {-2.3, 2.9}, {0.7, 0.1}}};
        for (size_t i = 0; i < starts.size() && best_ == infinity; ++i) {
            measure(values, basis, spectrum, longest_step, starts[i]);
        }
    }

    /// Real roots show nothing of the error at one that is far smaller or larger. Returns false if that is too wrong.
    template <class M, class T, class Basis>
    bool reach_extremes(const T *values, const Basis &basis, const Spectrum<M, T> &spectrum, double longest_step) {
        const size_t degree = spectrum.whole.size() - 1;
        if (degree < 2) return true;
        const auto size = [&](size_t power) { return std::fabs(rounded(spectrum.whole[power])); };
        const double smallest = smaller(size(0) / size(1), std::sqrt(size(0) / size(2)));
        const double largest = larger(size(degree - 1), std::sqrt(size(degree - 2)));
        for (const double modulus : {smallest, largest}) {
            bool is_seen = spectrum.roots.size() == 0 && modulus < 300 && 300 * modulus > 1;
            for (size_t i = 0; i < spectrum.roots.size(); ++i) {
                const double ratio = std::fabs(rounded(spectrum.roots[i].value)) / (spectrum.typical * modulus);
                is_seen |= ratio < 300 && 300 * ratio > 1;
            }
            const Complex<double> start{0.3 * modulus, 0.7 * modulus};
            if (!is_seen && !measure(values, basis, spectrum, longest_step, start)) return false;
        }
        return true;
    }

    /// It may be larger at the eigenvalues that were not seen, hence the margin. Among many, the worst says nothing of
    /// the matrix.
    [[nodiscard]] double error(double margin, bool has_many) const {
        if (judges_by_all_ && best_ < infinity) return 10 * margin * sum_;
        return larger(margin * best_, has_many ? 0 : worst_);
    }

  private:
    /// Takes the complex root near `root` through the equations. Returns whether it is near a solution.
    template <class M, class T, class Basis>
    bool measure(const T *values, const Basis &basis, const Spectrum<M, T> &spectrum, double longest_step,
                 Complex<double> root) {
        const double sensitivity = laguerre(spectrum.whole, root);
        if (std::isnan(sensitivity)) return false;
        const double distance = distance_to_solution<M>(values, basis, root * spectrum.typical);
        if (distance < longest_step) add(distance, sensitivity);
        return distance < longest_step;
    }

    bool judges_by_all_;
    double best_ = infinity, worst_ = 0, sum_ = 0;
};

/// Solves an instance whose template is reduced in this `basis`. Returns whether the answer can be trusted.
/// `matrix` is its Hessenberg form, or null if the characteristic polynomial has a formula.
template <class M, class T, class Basis, class Matrix>
bool solve_in(const T *values, const Basis &basis, Matrix matrix, const Effort &effort,
              Found<typename M::Problem> &found) {
    using V = Vector<T>;
    constexpr bool has_matrix = !std::is_null_pointer_v<Matrix>;
    const auto expand = [&](double centre, std::array<T, M::basis + 1> &out) {
        if constexpr (has_matrix) matrix->expand(centre, out);
        else if (centre == 0) M::determinant(values, values, out.data());
        return has_matrix || centre == 0;
    };
    Spectrum<M, T> spectrum;
    if (!find_eigenvalues<M, T>(basis, expand, effort, 0, spectrum)) return false;

    Polisher<M, T> polisher(values, effort.longest_step, found);
    Evidence evidence(effort);
    const size_t total = spectrum.roots.size() + (M::zero_is_root ? 1 : 0);
    for (size_t first = 0; first < total; first += lanes<V>) {
        V x{}, low{}, high{};
        for (size_t i = 0; i < lanes<V>; ++i) {
            const size_t index = std::min(first + i, total - 1);
            if (index == spectrum.roots.size()) continue;
            set_lane(x, i, spectrum.roots[index].value);
            set_lane(low, i, spectrum.roots[index].low);
            set_lane(high, i, spectrum.roots[index].high);
        }
        if constexpr (has_matrix && !std::is_same_v<T, Wide>) { // The matrix is more accurate than its polynomial.
            for (int iteration = 0; iteration < 3; ++iteration) {
                const V step = matrix->newton_step(x);
                const Mask<V> is_inside = low < x + step && x + step < high;
                x = is_inside ? x + step : x;
                if (!any(is_inside && 1e-6 * magnitude(x) < magnitude(step))) break;
            }
        }
        std::array<V, Basis::most_blocks + 1> eigenvector;
        evaluate_at<M>(basis, x, eigenvector.data());
        std::array<V, M::coordinates> root;
        basis.read_out(eigenvector.data(), root.data());
        if (!polisher.add(root, std::min(lanes<V>, total - first))) return false;
        const V sensitivities = spectrum.sensitivity(x);
        for (size_t i = 0; i < lanes<V> && first + i < spectrum.roots.size(); ++i) {
            const double distance = rounded(lane(polisher.distances(), i));
            if (distance >= 0) evidence.add(distance, rounded(lane(sensitivities, i)));
        }
    }
    if ((M::origin_is_solution && !polisher.add_origin()) || !polisher.adds_up()) return false;
    if (spectrum.degree == 0) return true;

    evidence.complete(values, basis, spectrum, effort.longest_step);
    if (std::is_same_v<T, double> && effort.judges_by_all &&
        !evidence.reach_extremes(values, basis, spectrum, effort.longest_step)) {
        return false;
    }
    const double error = evidence.error(std::is_same_v<T, Wide> ? 1e6 : 100, spectrum.degree > 32);
    if (!(error < 1e-2) || (effort.judges_by_all && spectrum.is_unsure_at_infinity(error))) return false;
    if (error < expected_error<T>(basis) * larger(spectrum.headroom - 1, 1.0)) return true;
    Spectrum<M, T> again;
    return find_eigenvalues<M, T>(basis, expand, effort, error, again) && again.roots.size() == spectrum.roots.size();
}

/// A route through the template `M`. A pivoted one equilibrates, and chooses the basis if the template leaves a choice.
template <class M, class T, bool IsPivoted>
ELIMGEN_NOINLINE bool by_template(const double *params, const Effort &effort, Found<typename M::Problem> &found) {
    std::array<T, M::value_count> values;
    std::copy_n(params, M::Problem::param_count, values.begin());
    double pivot_ratio = 1;
    M::Earlier::visit(
        [&](auto phase) { pivot_ratio = smaller(run_phase<decltype(phase), IsPivoted>(values.data()), pivot_ratio); });
    auto basis = [&] {
        if constexpr (IsPivoted && M::has_pivoting) return PivotedBasis<M, T>(values.data());
        else return OwnBasis<M, T>::template reduce<IsPivoted>(values.data());
    }();
    double rank = 1;
    for (const size_t position : M::rank_checks) rank = smaller(rounded(values[position]), rank);
    if (!(rank > least_rank)) return false;
    basis.pivot_ratio = std::min({basis.pivot_ratio, pivot_ratio, std::sqrt(rank)});

    if constexpr (M::has_determinant && !IsPivoted) {
        return solve_in<M>(values.data(), basis, nullptr, effort, found);
    } else {
        const Hessenberg<T, M::basis> matrix(basis);
        return solve_in<M>(values.data(), basis, &matrix, effort, found);
    }
}

template <class H> ELIMGEN_NOINLINE Reason by_homotopy(const double *params, Found<typename H::Problem> &found) {
    return Continuation<H>().solve(params, found);
}

/// Solves an instance of `P` by the template `M`, and by the homotopy `H` where that gives up. Either may be void.
template <class Answer, class P, class M, class H, class Params> Answer solve([[maybe_unused]] const Params &instance) {
    std::array<double, P::param_count + 1> params{};
    if constexpr (P::param_count > 0) {
        static_assert(sizeof instance == P::param_count * sizeof(double));
        std::memcpy(params.data(), &instance, sizeof instance);
    }
    Found<P> found;
    bool is_finite = true;
    for (const double value : params) is_finite &= std::fabs(value) < infinity;
    if (!is_finite) return {found, Reason::not_finite};

    if constexpr (!std::is_void_v<M>) {
        // One expansion of a high degree is too ill-conditioned to judge clusters by.
        constexpr bool is_low = M::basis - M::zero_eigenvalues <= 32;
        constexpr Effort fast = is_low ? Effort{1e-5, 2e-5, 10, 5e-3, true} : Effort{1e-2, 1e-9, 0, 1e-3, false};
        constexpr Effort pivoted{1e-2, 1e-9, 0, 2e-2, false};
        // It turns away input that is degenerate to within its own rounding, which parts a double root by about 1e-8.
        constexpr Effort extended{1e-17, 1e-7, 0, 5e-3, is_low};
        if (by_template<M, double, false>(params.data(), fast, found)) return {found, Reason::none};
        if (by_template<M, double, true>(params.data(), pivoted, found)) return {found, Reason::none};
        if (by_template<M, Wide, true>(params.data(), extended, found)) return {found, Reason::none};
    }
    found.clear();
    Reason reason = Reason::ill_conditioned;
    if constexpr (!std::is_void_v<H>) reason = by_homotopy<H>(params.data(), found);
    return {found, reason};
}

} // namespace elimgen::ELIMGEN_DETAIL
