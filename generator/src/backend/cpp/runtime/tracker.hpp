#pragma once

#include "linear.hpp"

// ==== The path tracker, which moves the solutions of a generic instance at t = 1 to those of this one at t = 0 ====

namespace elimgen::ELIMGEN_DETAIL {

template <size_t N, class T = double> using Point = std::array<Complex<T>, N>;

template <size_t N, class T> double extent(const Point<N, T> &point, size_t count = N) {
    double largest = 0;
    for (size_t i = 0; i < count; ++i) largest = larger(rounded(magnitude(point[i])), largest);
    return largest;
}

/// The way to an instance. Each *slot* of the homotopy `H` goes straight to its target, but at the pace
/// `t / (t + (1 - t) w)`. With a weight below 1 it nears a very large target only at a small `t`, where doubles lie
/// densely.
template <class H> struct Segment {
    static constexpr size_t slots = H::generic.size();
    /// What the system reads: the slots, their derivatives by `t`, and the coefficients.
    template <class V> using Known = Point<2 * slots + H::coefficient_count, V>;
    /// What it writes: each equation's gradient, value and derivative by `t`, and then each guard.
    template <class V> using Rows = Point<H::equation_count *(H::unknowns + 2) + H::guards, V>;

    Point<slots, Wide> targets{};
    std::array<double, slots> weights{};
    /// Below this `t` the equations differ little from the instance's, even in its smallest parameter.
    double horizon = 1;

    /// Below this `t` they differ from the instance's by less than its own rounding. Paths that diverge only because
    /// parameters agree are stopped sooner by the rounding of those.
    [[nodiscard]] double end() const {
        return horizon * (H::has_dependent_params && H::sampled.empty() ? 1e-13 : 1e-16);
    }

    template <class V> ELIMGEN_NOINLINE void move_to(V t, Known<V> &known) const {
        V left{}, done{}, rate{};
        for (size_t slot = 0; slot != slots; ++slot) {
            if (slot == 0 || weights[slot] != weights[slot - 1]) {
                const V inverse = recip((1.0 - t) * weights[slot] + t);
                left = t * inverse;
                done = (1.0 - t) * weights[slot] * inverse; // 1 - left would cancel.
                rate = inverse * inverse * weights[slot];
            }
            const auto from = as<Complex<V>>(H::generic[slot]);
            const auto to = as<Complex<V>>(targets[slot]);
            known[slot] = from * left + to * done;
            known[slots + slot] = (from - to) * rate;
        }
        if constexpr (!H::sampled.empty()) { // These slots are functions of the last ones.
            Point<2 * H::sampled.size(), V> samples;
            H::samples(known.data(), known.data(), samples.data());
            for (size_t i = 0; i < H::sampled.size(); ++i) {
                known[H::sampled[i]] = samples[i];
                known[slots + H::sampled[i]] = samples[H::sampled.size() + i];
            }
        }
        H::coefficients(known.data(), known.data(), known.data() + 2 * slots);
    }
};

enum class Status : std::uint8_t {
    pending,
    regular,  ///< Newton's method converged at t = 0.
    singular, ///< It tends to a multiple solution, or to one on a curve of them.
    diverged, ///< It goes to infinity, or to a zero of a guard.
    lost,
};

template <size_t N> struct Path {
    Point<N> point{};
    Status status = Status::pending;
    double t = 1;
    /// At a regular end, about the reciprocal of the Jacobian's condition number.
    double least_pivot = 0;
    /// At a singular end, a bound on the relative distance that was left.
    double radius = 0;
};

/// What a step must meet to be accepted.
struct Caution {
    /// The most that the second Newton step may be of the first: about the share of the way to another path.
    double contraction;
    double largest_error;
    /// How far the first step goes, which has only one tangent to go by.
    double first_change;
    /// Whether the Jacobian is equilibrated in every step, and not only at the end.
    bool equilibrates;
    /// Whether a tiny unknown counts against its own size where an equation depends on that, as a product does.
    bool is_componentwise;
};

/// What an error in an unknown counts against beside its own size, since that may be zero.
template <class V> V scale_floor(V largest) { return smaller(largest * 0.1 + 1e-30, splat<V>(1.0)); }

/// Two Newton steps at a fixed `t` in each lane. With more equations than unknowns, pivoting picks those that count.
template <class H, class V> struct Corrector {
    static constexpr size_t n = H::unknowns;
    Point<n, V> point{}, step{}, tangent{};
    /// What an error in each unknown is relative to.
    std::array<V, n> scales{};
    typename Segment<H>::template Known<V> known{};
    typename Segment<H>::template Rows<V> rows{};
    /// The squared relative lengths of the two steps and of the tangent.
    std::array<V, 3> squares{};

    ELIMGEN_NOINLINE void newton(const Caution &caution) {
        H::system(known.data(), point.data(), rows.data());
        if (caution.is_componentwise) narrow_scales();
        if (caution.equilibrates) equilibrate();
        triangulate(rows.data(), H::equation_count, n + 2, n);
        back_substitute(rows.data(), n + 2, n, step.data(), n);
        for (size_t i = 0; i < n; ++i) point[i] = point[i] + step[i];
    }

    void correct(const Caution &caution) {
        V largest{};
        for (const V &scale : scales) largest = larger(largest, scale);
        for (V &scale : scales) scale = scale + scale_floor(largest);
        for (size_t pass = 0; pass < 3; ++pass) {
            if (pass < 2) newton(caution);
            else back_substitute(rows.data(), n + 2, n + 1, tangent.data(), n);
            squares[pass] = V{};
            for (size_t i = 0; i < n; ++i) {
                squares[pass] = squares[pass] + square(pass < 2 ? step[i] : tangent[i]) / (scales[i] * scales[i]);
            }
        }
    }

    /// Lowers each scale to the change in its unknown that would alter some equation by as much as all its terms.
    void narrow_scales() {
        for (size_t i = 0; i < H::equation_count; ++i) {
            V terms = splat<V>(tiny);
            for (size_t j = 0; j < n; ++j) terms = terms + magnitude(rows[i * (n + 2) + j]) * magnitude(point[j]);
            for (size_t j = 0; j < n; ++j) scales[j] = smaller(terms / magnitude(rows[i * (n + 2) + j]), scales[j]);
        }
    }

    /// Scales each row by how much it changes when each unknown moves by its scale.
    void equilibrate() {
        std::array<V, H::equation_count> sizes{};
        V floor = splat<V>(tiny);
        for (size_t i = 0; i < H::equation_count; ++i) {
            for (size_t j = 0; j < n; ++j) sizes[i] = sizes[i] + magnitude(rows[i * (n + 2) + j]) * scales[j];
            // A surplus row whose gradient vanishes is noise, and must not become a pivot.
            if (H::equation_count > n) floor = larger(floor, sizes[i] * 1e-5);
        }
        for (size_t i = 0; i < H::equation_count; ++i) {
            const V weight = recip(sizes[i] + floor);
            for (size_t j = i * (n + 2); j < (i + 1) * (n + 2); ++j) rows[j] = rows[j] * weight;
        }
    }
};

/// One path on its way, which has a lane of the corrector.
///
/// Near t = 0 each unknown and guard behaves as a power of `t`. A path diverges if an unknown has a negative one or a
/// guard a positive one. If Newton's method cannot finish it otherwise, it tends to a singular solution.
template <class H, class V> class Walker {
    static constexpr size_t n = H::unknowns;
    using T = Scalar<V>;
    /// A Newton step below this may be rounding noise, and need not contract.
    static constexpr double noise = std::is_same_v<V, Wide> ? 1e-18 : 1e-9;
    /// A path that grows by a higher power of 1 / t diverges. So up to 33 may wind around one point at infinity.
    static constexpr double divergence = 0.03;

  public:
    Walker() = default;
    Walker(Path<n> &path, size_t position) : path_(&path), lane_(position), t_(path.t), next_(path.t) {
        for (size_t i = 0; i < n; ++i) assign(nodes_[0].point[i], path.point[i]);
    }

    [[nodiscard]] bool is_busy() const { return path_ != nullptr; }
    /// Newton's method goes on at t = 0. Until it has converged, the last step may still be taken back.
    [[nodiscard]] bool is_arriving() const { return is_arriving_; }

    /// Hermite extrapolation from the last three points and their tangents, which costs no evaluation.
    void predict(Corrector<H, V> &corrector, V &t) const {
        set_lane(t, lane_, next_);
        Point<n, T> change{};
        for (size_t k = 0; k < count_; ++k) {
            const T offset = T{next_} - nodes_[k].t;
            T lagrange = 1.0, slope = 0.0;
            for (size_t other = 0; other < count_; ++other) {
                if (other == k) continue;
                const T inverse = recip(T{nodes_[k].t} - nodes_[other].t);
                lagrange = lagrange * (offset * inverse + 1.0);
                slope = slope + inverse;
            }
            const T of_point = lagrange * lagrange * (1.0 - 2.0 * slope * offset);
            const T of_tangent = lagrange * lagrange * offset;
            for (size_t i = 0; i < n; ++i) {
                change[i] = change[i] + (nodes_[k].point[i] - nodes_[0].point[i]) * of_point +
                            nodes_[k].tangent[i] * of_tangent;
            }
        }
        for (size_t i = 0; i < n; ++i) {
            const Complex<T> value = is_arriving_ ? lane(corrector.point[i], lane_) : nodes_[0].point[i] + change[i];
            set_lane(corrector.point[i].re, lane_, value.re);
            set_lane(corrector.point[i].im, lane_, value.im);
            // The end may be the origin, so the point before it counts a little.
            const T before = magnitude(nodes_[0].point[i]) * (is_arriving_ ? 1e-4 : 1.0);
            set_lane(corrector.scales[i], lane_, larger(magnitude(value), before));
        }
    }

    /// Judges the step, and plans the next or ends the path. It is left as lost once `t` is below `stop`.
    void judge(const Corrector<H, V> &corrector, const Caution &caution, const Segment<H> &segment, double stop) {
        const auto length_of = [&](size_t i) { return std::sqrt(rounded(lane(corrector.squares[i], lane_))); };
        const double first = length_of(0), second = length_of(1), length = t_ - next_;
        const bool contracts = first < noise || (second < caution.contraction * first && first < caution.largest_error);
        // By how much the step could have been longer. Its error grows about as the fourth power.
        const double excess =
            larger((second - noise) / (first + noise) / caution.contraction, first / caution.largest_error);
        const double room = std::sqrt(std::sqrt(0.12 / (excess + noise)));
        if (++steps_ > 800 || (!contracts && count_ == 0)) return give_up();
        if (!contracts) {
            // A small error that a shorter step does not halve is rounding noise.
            if (first < 1e-3 && first > 0.5 * rejected_) ++strikes_;
            is_arriving_ = false;
            rejected_ = first;
            next_ = t_ - length * (room > 0.25 ? smaller(room, 0.5) : 0.25);
            if (strikes_ > 2 || next_ == t_) give_up();
            return;
        }
        if (next_ == 0) {
            if (is_arriving_ && second < noise) arrive(corrector, segment.horizon);
            is_arriving_ = is_busy();
            return;
        }
        const double longer = count_ == 0 ? caution.first_change / length_of(2) : length * std::clamp(room, 0.25, 2.0);
        t_ = next_;
        next_ = 1.1 * longer < t_ ? t_ - longer : 0;
        drift_ = t_ * length_of(2);
        rejected_ = infinity;
        accept(corrector);
        const bool is_over = t_ <= segment.end();
        if (is_over && diverges()) end(Status::diverged);
        else if (is_over && has_settled(1e-12)) end(Status::singular);
        else if (t_ < stop) end(Status::lost);
    }

  private:
    struct Node {
        double t;
        Point<n, T> point, tangent;
    };

    void accept(const Corrector<H, V> &corrector) {
        nodes_[2] = nodes_[1];
        nodes_[1] = nodes_[0];
        nodes_[0].t = t_;
        for (size_t i = 0; i < n; ++i) {
            nodes_[0].point[i] = lane(corrector.point[i], lane_);
            nodes_[0].tangent[i] = lane(corrector.tangent[i], lane_);
        }
        count_ = std::min<size_t>(count_ + 1, 3);
        if (t_ >= checkpoint_ / 10) return;
        double size = 0;
        extent_ = 0;
        for (size_t i = 0; i < n + H::guards; ++i) {
            const auto z =
                rounded(lane(i < n ? corrector.point[i] : corrector.rows[H::equation_count * (n + 2) + i - n], lane_));
            const double modulus = i < n ? std::hypot(z.re, z.im) : 1 / std::hypot(z.re, z.im);
            size += std::log1p(modulus);
            extent_ += modulus;
        }
        if (std::isnan(size_)) first_extent_ = extent_;
        growth_ = (size - size_) / std::log(checkpoint_ / t_);
        size_ = size;
        checkpoint_ = t_;
    }

    /// Near a curve of solutions a path may wander for long and go nowhere, so it must also have grown in all.
    [[nodiscard]] bool diverges() const { return growth_ > divergence && extent_ > smaller(3 * first_extent_, 1e3); }

    /// On the way to the origin the relative drift never falls, but the absolute one does.
    [[nodiscard]] bool has_settled(double tolerance) const {
        return growth_ <= divergence && drift_ * smaller(extent_, 1.0) < tolerance;
    }

    /// Ends a path that cannot go on. One that the precision fails early may yet turn back.
    void give_up() {
        const bool is_late = t_ < 1e-8 || (t_ < 1e-6 && extent_ > 1e4 * first_extent_);
        if (diverges() && is_late) end(Status::diverged);
        else end(has_settled(1e-3) ? Status::singular : Status::lost);
    }

    /// An unknown that cannot be told from zero is zero, since no relative test would show that later.
    static Complex<double> cleaned(const Complex<T> &value, const Complex<T> &doubt, double margin) {
        return magnitude(value) < magnitude(doubt) * margin ? Complex<double>{} : rounded(value);
    }

    void end(Status status) {
        const double margin = status == Status::singular ? 1 / divergence : 0;
        *path_ = {{}, status, t_, 0, margin > 0 ? drift_ * margin : 0};
        for (size_t i = 0; i < n; ++i) path_->point[i] = cleaned(nodes_[0].point[i], nodes_[0].tangent[i], t_ * margin);
        path_ = nullptr;
    }

    void arrive(const Corrector<H, V> &corrector, double horizon) {
        T inverse{};
        for (size_t i = 0; i < n; ++i) {
            inverse = larger(inverse, lane(magnitude(corrector.rows[i * (n + 3)]) / corrector.scales[i], lane_));
        }
        *path_ = {{}, Status::regular, 0, 1 / rounded(inverse), 0};
        for (size_t i = 0; i < n; ++i) {
            path_->point[i] = cleaned(lane(corrector.point[i], lane_), lane(corrector.step[i], lane_), 1 / divergence);
        }
        // An end within the rounding noise of the point before it is the origin, but doubles do not have the last word.
        if (extent(path_->point) < noise * horizon * extent(nodes_[0].point)) {
            path_->point = {};
            if (!std::is_same_v<V, Wide>) path_->least_pivot = 0;
        }
        path_ = nullptr;
    }

    Path<n> *path_ = nullptr;
    size_t lane_ = 0;
    /// The newest first. Before the first step, that holds the start.
    std::array<Node, 3> nodes_{};
    size_t count_ = 0;
    /// Of the newest point, and of the one being tried.
    double t_ = 1, next_ = 1;
    bool is_arriving_ = false;
    unsigned steps_ = 0, strikes_ = 0;
    /// The error of the last prediction if it was rejected, and the relative change as `t` falls by a factor e.
    double rejected_ = infinity, drift_ = infinity;
    /// At the last checkpoint: `t`, the sum of the moduli, the logarithm of the size, and the power that it grew as.
    double checkpoint_ = 0.1, extent_ = 1;
    double size_ = std::numeric_limits<double>::quiet_NaN(), growth_ = size_;
    double first_extent_ = 1;
};

/// Takes each pending path as far as it goes, or until its `t` is below `stop`.
template <class V, class H>
ELIMGEN_NOINLINE void track(const Segment<H> &segment, const Caution &caution, double stop, Path<H::unknowns> *paths,
                            size_t count) {
    Corrector<H, V> corrector;
    std::array<Walker<H, V>, lanes<V>> walkers{};
    for (size_t next = 0;;) {
        V t = splat<V>(1.0);
        Caution now = caution;
        bool is_busy = false;
        for (size_t i = 0; i < lanes<V>; ++i) {
            for (; !walkers[i].is_busy() && next < count; ++next) {
                if (paths[next].status == Status::pending) walkers[i] = {paths[next], i};
            }
            if (!walkers[i].is_busy()) continue;
            walkers[i].predict(corrector, t);
            is_busy = true;
            now.equilibrates |= walkers[i].is_arriving();
        }
        if (!is_busy) return;
        segment.move_to(t, corrector.known);
        corrector.correct(now);
        for (auto &walker : walkers) {
            if (walker.is_busy()) walker.judge(corrector, caution, segment, stop);
        }
    }
}

} // namespace elimgen::ELIMGEN_DETAIL
