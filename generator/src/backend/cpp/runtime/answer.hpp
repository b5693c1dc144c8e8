#pragma once

#include "numbers.hpp"

// ==== Answers ====

namespace elimgen {

/// Why an answer may lack solutions, the gravest first.
enum class Reason : std::uint8_t {
    not_finite,      ///< A parameter is infinite or not a number.
    outside_family,  ///< The parameters are not as their kind or their `sample` lines say.
    degenerate,      ///< The problem divides by zero for them, or a `nullspace` has lost rank.
    not_isolated,    ///< There are infinitely many solutions, if only to within rounding. They may be complex.
    too_many,        ///< There are more solutions than the list has room for.
    ill_conditioned, ///< Some solutions are too close together, or too sensitive, to be found.
    none,            ///< The answer is not suspect.
};

/// The real solutions of one instance, each once. It holds them in place.
template <class Solution, std::size_t Capacity> class Solutions {
  public:
    using value_type = Solution;
    using const_iterator = const Solution *;

    Solutions() = default;

    /// Sorts what a solver has found.
    template <class Found> Solutions(const Found &found, Reason reason) : size_(found.size()), reason_(reason) {
        for (std::size_t i = 0; i < size_; ++i) {
            static_assert(sizeof(Solution) == sizeof(found[i].results));
            std::size_t rank = 0;
            for (std::size_t j = 0; j < size_; ++j) {
                rank += j < i ? found[j].order <= found[i].order : found[j].order < found[i].order;
            }
            std::memcpy(&items_[rank], found[i].results.data(), sizeof(Solution));
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return size_; }
    [[nodiscard]] bool empty() const noexcept { return size_ == 0; }
    [[nodiscard]] const Solution *data() const noexcept { return items_.data(); }
    [[nodiscard]] const Solution *begin() const noexcept { return data(); }
    [[nodiscard]] const Solution *end() const noexcept { return data() + size_; }
    const Solution &operator[](std::size_t index) const noexcept { return items_[index]; }

    /// Whether solutions may be missing. Those that it holds are true all the same.
    [[nodiscard]] bool is_suspect() const noexcept { return reason_ != Reason::none; }
    [[nodiscard]] Reason reason() const noexcept { return reason_; }

  private:
    std::array<Solution, Capacity> items_{};
    std::size_t size_ = 0;
    Reason reason_ = Reason::none;
};

} // namespace elimgen

namespace elimgen::ELIMGEN_DETAIL {

/// A solution of the problem `P`.
template <class P> struct Record {
    /// A projection of its unknowns, and the distance within which two of those mean one point.
    double key;
    double tolerance;
    /// The cost, or else the key.
    double order;
    /// Whether Newton's method reached it only from far away.
    bool is_from_far;
    std::array<double, P::result_count> results;

    /// From one lane. Returns whether the results are finite. Those that fail a `require` line are not.
    template <class V, size_t N> bool set(const std::array<V, N> &point, const V *numbers, size_t index) {
        key = 0;
        tolerance = 1e-21;
        for (size_t i = 0; i < N; ++i) {
            key += rounded(lane(point[i], index)) * generic_weight(i);
            tolerance += std::fabs(rounded(lane(point[i], index))) * 1e-9;
        }
        double size = tolerance;
        for (size_t i = 0; i < results.size(); ++i) {
            results[i] = rounded(lane(numbers[i], index));
            size += std::fabs(results[i]);
        }
        order = P::has_cost ? results.back() : key;
        return size < infinity;
    }
};

template <class P> using Found = List<Record<P>, P::capacity>;

} // namespace elimgen::ELIMGEN_DETAIL
