#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__ || defined(_M_FP_FAST)
#error "elimgen's solvers check their answers with IEEE arithmetic: compile this file with -fno-fast-math"
#endif

// Each vector width has its own namespace, so that files compiled with different flags can be linked.
#if !defined(__GNUC__) || defined(ELIMGEN_NO_SIMD)
#define ELIMGEN_DETAIL detail_1
#define ELIMGEN_INLINE inline
#define ELIMGEN_NOINLINE
#define ELIMGEN_VECTOR
#else
#define ELIMGEN_INLINE [[gnu::always_inline]] inline
#define ELIMGEN_NOINLINE [[gnu::noinline]]
#ifdef __AVX__
#define ELIMGEN_DETAIL detail_4
#define ELIMGEN_VECTOR [[gnu::vector_size(32)]]
#else
#define ELIMGEN_DETAIL detail_2
#define ELIMGEN_VECTOR [[gnu::vector_size(16)]]
#endif
#endif

// ==== Numbers ====

namespace elimgen::ELIMGEN_DETAIL {

using std::size_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
/// Added to sums that are divided by. Its square is still a normal number.
inline constexpr double tiny = 1e-150;

/// A double in each lane of a vector register: adjacent entries of a row, or one root or path each.
using Pack ELIMGEN_VECTOR = double;

/// The unevaluated sum of two doubles, which has about 32 digits (Dekker 1971).
struct Wide {
    double high;
    double low;

    Wide() = default;
    constexpr Wide(double rounded, double rest = 0) : high(rounded), low(rest) {}

    static Wide normalised(double large, double small) {
        const double sum = large + small;
        return {sum, small - (sum - large)};
    }
    friend Wide operator+(Wide a, Wide b) {
        const double sum = a.high + b.high;
        const double share = sum - a.high;
        return normalised(sum, ((a.high - (sum - share)) + (b.high - share)) + (a.low + b.low));
    }
    friend Wide operator*(Wide a, Wide b) {
        const double product = a.high * b.high;
        return normalised(product, std::fma(a.high, b.high, -product) + a.low * b.high + a.high * b.low);
    }
    friend Wide operator/(Wide a, Wide b) {
        const double estimate = a.high / b.high;
        return normalised(estimate, (a - b * estimate).high / b.high);
    }
    friend Wide operator-(Wide a) { return {-a.high, -a.low}; }
    friend Wide operator-(Wide a, Wide b) { return a + -b; }
    friend bool operator<(Wide a, Wide b) { return a.high - b.high < b.low - a.low; }
};

/// The type that works on several numbers of type `T` at a time.
template <class T> using Vector = std::conditional_t<std::is_same_v<T, Wide>, Wide, Pack>;
template <class V> using Scalar = std::conditional_t<std::is_same_v<V, Wide>, Wide, double>;
template <class V> using Mask = decltype(V{} < V{});
template <class V> inline constexpr bool is_pack = std::is_same_v<V, Pack> && !std::is_same_v<V, double>;
template <class V> inline constexpr size_t lanes = is_pack<V> ? sizeof(V) / sizeof(double) : 1;
template <class V> inline constexpr double epsilon = std::is_same_v<V, Wide> ? 0x1p-104 : 0x1p-52;

inline double rounded(double x) { return x; }
inline double rounded(Wide x) { return x.high; }

/// The same number in every lane.
template <class V, class T> ELIMGEN_INLINE V splat(T x) {
    if constexpr (is_pack<V>) return x - V{};
    else return V{x};
}

/// One lane of a vector or a mask.
template <class V> ELIMGEN_INLINE auto lane(const V &x, [[maybe_unused]] size_t index) {
    if constexpr (std::is_arithmetic_v<V> || std::is_class_v<V>) return x;
    else return +x[index];
}

template <class V> ELIMGEN_INLINE void set_lane(V &x, [[maybe_unused]] size_t index, Scalar<V> value) {
    if constexpr (is_pack<V>) x[index] = value;
    else x = value;
}

/// Whether a mask is set in any lane.
template <class M> ELIMGEN_INLINE bool any(M mask) {
    std::int64_t bits = 0;
    for (size_t i = 0; i < (std::is_arithmetic_v<M> ? 1 : lanes<Pack>); ++i) bits |= lane(mask, i);
    return bits != 0;
}

template <class V> ELIMGEN_INLINE V larger(V a, V b) { return b < a ? a : b; }
template <class V> ELIMGEN_INLINE V smaller(V a, V b) { return a < b ? a : b; }
template <class M, class V> ELIMGEN_INLINE V select(M mask, V yes, V no) { return mask ? yes : no; }
template <class V> ELIMGEN_INLINE V magnitude(V x) { return larger(x, -x); }
template <class V> ELIMGEN_INLINE V recip(V x) { return 1.0 / x; }
template <class V> ELIMGEN_INLINE V sign(V x) { return x < V{} ? splat<V>(-1.0) : splat<V>(1.0); }
inline double magnitude(double x) { return std::fabs(x); }

/// A function of each lane, to the precision of a double.
template <class V, class F> V map(V x, V y, F function) {
    for (size_t i = 0; i < lanes<V>; ++i) set_lane(x, i, function(rounded(lane(x, i)), rounded(lane(y, i))));
    return x;
}
template <class V> V sqrt(V x) {
    return map(x, x, [](double a, double) { return std::sqrt(a); });
}
template <class V> V sin(V x) {
    return map(x, x, [](double a, double) { return std::sin(a); });
}
template <class V> V cos(V x) {
    return map(x, x, [](double a, double) { return std::cos(a); });
}
template <class V> V floor(V x) {
    return map(x, x, [](double a, double) { return std::floor(a); });
}
template <class V> V atan2(V y, V x) {
    return map(y, x, [](double a, double b) { return std::atan2(a, b); });
}

inline Wide sqrt(Wide x) {
    const double root = std::sqrt(x.high);
    return root > 0 ? Wide::normalised(root, (x - Wide(root) * root).high / (root + root)) : root;
}

/// Unlike std::complex, it takes any of the number types, and its products do not branch.
template <class V> struct Complex {
    V re;
    V im;

    friend Complex operator+(const Complex &a, const Complex &b) { return {a.re + b.re, a.im + b.im}; }
    friend Complex operator-(const Complex &a, const Complex &b) { return {a.re - b.re, a.im - b.im}; }
    friend Complex operator-(const Complex &a) { return {-a.re, -a.im}; }
    friend Complex operator+(const Complex &a, V b) { return {a.re + b, a.im}; }
    friend Complex operator-(const Complex &a, V b) { return {a.re - b, a.im}; }
    friend Complex operator*(const Complex &a, V b) { return {a.re * b, a.im * b}; }
    friend Complex operator+(V a, const Complex &b) { return b + a; }
    friend Complex operator-(V a, const Complex &b) { return -b + a; }
    friend Complex operator*(V a, const Complex &b) { return b * a; }
    friend Complex operator*(const Complex &a, const Complex &b) {
        return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    }
};

template <class V> V magnitude(const Complex<V> &z) { return magnitude(z.re) + magnitude(z.im); }
template <class V> V square(const Complex<V> &z) { return z.re * z.re + z.im * z.im; }
template <class V> Complex<V> conj(const Complex<V> &z) { return {z.re, -z.im}; }
template <class V> Complex<V> recip(const Complex<V> &z) { return conj(z) * recip(square(z)); }
template <class V> Complex<double> rounded(const Complex<V> &z) { return {rounded(z.re), rounded(z.im)}; }
template <class V> Complex<Scalar<V>> lane(const Complex<V> &z, size_t i) { return {lane(z.re, i), lane(z.im, i)}; }
template <class M, class V> Complex<V> select(M mask, const Complex<V> &yes, const Complex<V> &no) {
    return {mask ? yes.re : no.re, mask ? yes.im : no.im};
}

/// Converts between the number types: to every lane, and rounded if need be.
template <class To, class From> ELIMGEN_INLINE void assign(To &to, const From &from) {
    if constexpr (std::is_same_v<To, From>) to = from;
    else to = splat<To>(rounded(from));
}
template <class To, class From> ELIMGEN_INLINE void assign(Complex<To> &to, const From &from) {
    assign(to.re, from);
    to.im = To{};
}
template <class To, class From> ELIMGEN_INLINE void assign(Complex<To> &to, const Complex<From> &from) {
    assign(to.re, from.re);
    assign(to.im, from.im);
}
template <class To, class From> ELIMGEN_INLINE To as(const From &from) {
    To to{};
    assign(to, from);
    return to;
}

/// A fixed number between 0.5 and 1.5, with no simple relation to those of other indices.
constexpr double generic_weight(size_t index) {
    const auto bits = static_cast<std::uint32_t>((index + 7) * (index + 7) * 0x9E3779B9U);
    return 0.5 + static_cast<std::uint32_t>(((bits << 13U) | (bits >> 19U)) * 0x85EBCA6BU) * 0x1p-32;
}

/// A sequence of at most `Capacity` items.
template <class T, size_t Capacity> class List {
  public:
    /// Returns whether there was room.
    bool push(const T &item) {
        if (size_ == Capacity) return false;
        items_[size_++] = item;
        return true;
    }
    void clear() { size_ = 0; }
    [[nodiscard]] size_t size() const { return size_; }
    T &operator[](size_t index) { return items_[index]; }
    const T &operator[](size_t index) const { return items_[index]; }

  private:
    size_t size_ = 0;
    std::array<T, Capacity> items_;
};

} // namespace elimgen::ELIMGEN_DETAIL

namespace elimgen {
namespace detail = ELIMGEN_DETAIL;
} // namespace elimgen
