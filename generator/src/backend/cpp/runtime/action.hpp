#pragma once

#include "linear.hpp"

// ==== The action matrix ====
//
// Its basis is made of Krylov blocks b, a b, a^2 b, ... So it is a shift, but for the last row of each block. Those
// are the negatives of the first `reduced` rows of the template.

namespace elimgen::ELIMGEN_DETAIL {

/// The basis that the template `M` was made for.
template <class M, class T> struct OwnBasis {
    static constexpr auto blocks = M::blocks;
    static constexpr size_t most_blocks = M::blocks.size();
    const T *values;
    const T *reduced;
    double pivot_ratio;

    template <bool Equilibrates> static OwnBasis reduce(T *values) {
        return {values, values + M::Last::reduced, run_phase<typename M::Last, Equilibrates>(values)};
    }

    /// From the first monomial of each block and then the eigenvalue, the template's unknowns.
    template <class V> void read_out(const V *eigenvector, V *out) const { M::readout(values, eigenvector, out); }
};

/// Two monomials whose quotient, times a power of the action, is an unknown.
struct Ratio {
    std::uint16_t unknown, numerator, denominator;
};

/// A basis that column pivoting chooses for one instance, among the monomials that the template can express.
template <class M, class T> class PivotedBasis {
    using Phase = typename M::Last;
    static constexpr size_t count = Phase::columns - M::excess;
    static constexpr size_t wanted = count - M::basis;

  public:
    static constexpr size_t most_blocks = std::min(wanted, M::basis);
    List<size_t, most_blocks> blocks{};
    std::array<T, wanted * M::basis> reduced{};
    double pivot_ratio = 1;

    ELIMGEN_NOINLINE explicit PivotedBasis(T *values) {
        Phase::coefficients(values, values, values + Phase::start);
        Elimination<Phase, T> matrix;
        const auto scales = matrix.equilibrate(values);
        for (const Entry &entry : Phase::entries) {
            const double scale = scales.rows[entry.row] * scales.columns[entry.column];
            matrix.rows[entry.row].set(M::places[entry.column], values[entry.position] * scale);
        }
        std::array<size_t, count> labels{};
        for (size_t column = 0; column < Phase::columns; ++column) {
            if (M::places[column] < M::excess) continue;
            const size_t monomial = M::places[column] - M::excess;
            labels[monomial] = monomial;
            weights_[monomial] = scales.columns[column];
        }
        for (size_t step = 0; step < Phase::rows; ++step) {
            matrix.raise_pivot(step, Phase::rows);
            const size_t best =
                step + M::products.size() < Phase::columns ? step : best_column(matrix.rows[step], step);
            if (best != step) {
                std::swap(labels[step - M::excess], labels[best - M::excess]);
                for (auto &row : matrix.rows) row.swap(step, best);
                matrix.largest.swap(step, best);
            }
            matrix.eliminate(step, Phase::rows);
        }
        matrix.reduce_last(wanted);
        pivot_ratio = matrix.pivot_ratio;

        const std::array<size_t, count> order = arrange(labels);
        for (size_t i = 0; i < count; ++i) ranks_[labels[order[i]]] = i;
        for (size_t i = 0; i < wanted; ++i) {
            for (size_t j = 0; j < M::basis; ++j) {
                const size_t member = order[wanted + j];
                const double scale = weights_[labels[order[i]]] / weights_[labels[member]];
                reduced[i * M::basis + j] = matrix.rows[M::excess + order[i]][M::excess + member] * scale;
            }
        }
    }

    template <class V> void read_out(const V *eigenvector, V *out) const {
        const V eigenvalue = eigenvector[blocks.size()];
        std::array<V, count> monomials{};
        for (size_t i = 0, next = wanted; i < blocks.size(); ++i) {
            monomials[i] = eigenvector[i];
            for (size_t power = 0; power < blocks[i]; ++power) {
                monomials[next++] = monomials[i];
                monomials[i] = monomials[i] * eigenvalue;
            }
        }
        for (size_t j = 0; j < M::basis; ++j) {
            for (size_t i = blocks.size(); i < wanted; ++i) {
                monomials[i] = monomials[i] - reduced[i * M::basis + j] * monomials[wanted + j];
            }
        }
        // Only the large entries of an eigenvector are accurate, so each unknown is a least-squares ratio.
        std::array<V, M::coordinates> above{};
        std::array<V, M::coordinates> below{};
        for (const auto [unknown, numerator, denominator] : M::ratios) {
            const V weighted = monomials[ranks_[denominator]] * recip(weights_[denominator] * weights_[denominator]);
            above[unknown] = above[unknown] + weighted * monomials[ranks_[numerator]];
            below[unknown] = below[unknown] + weighted * monomials[ranks_[denominator]];
        }
        for (size_t i = 0; i < M::coordinates; ++i) {
            out[i] = above[i] * recip(below[i]);
            for (int power = 0; power < M::ratio_powers[i]; ++power) out[i] = out[i] * eigenvalue;
            for (int power = 0; power > M::ratio_powers[i]; --power) out[i] = out[i] * recip(eigenvalue);
        }
    }

  private:
    /// The template's own basis has long blocks, which are quicker. It stays unless another pivot is much larger.
    static size_t best_column(const Row<T, Phase::columns> &row, size_t step) {
        size_t best = step;
        double size = 10 * std::fabs(rounded(row[step]));
        for (size_t column = step + 1; column < Phase::columns; ++column) {
            best = size < std::fabs(rounded(row[column])) ? column : best;
            size = larger(std::fabs(rounded(row[column])), size);
        }
        return best;
    }

    /// Splits the basis, which is the last of the `labels`, into blocks. Returns the places of the monomials that
    /// follow the blocks, then of the others that were eliminated, then of the basis block by block.
    std::array<size_t, count> arrange(const std::array<size_t, count> &labels) {
        std::array<size_t, count> places{};
        for (size_t i = 0; i < count; ++i) places[labels[i]] = i;
        const auto product = [&](size_t i) { return places[M::products[labels[i] + M::products.size() - count]]; };
        std::array<bool, count> is_product{};
        for (size_t i = wanted; i < count; ++i) is_product[product(i)] = true;

        std::array<size_t, count> order{};
        for (size_t start = wanted, next = wanted; start < count; ++start) {
            if (is_product[start]) continue;
            const size_t first = next;
            size_t member = start;
            for (; member >= wanted; member = product(member)) order[next++] = member;
            order[blocks.size()] = member;
            blocks.push(next - first);
        }
        for (size_t i = 0, next = blocks.size(); i < wanted; ++i) {
            if (!is_product[i]) order[next++] = i;
        }
        return order;
    }

    /// For each monomial: the scale of its column, which is about its typical value, and where `arrange` put it.
    std::array<double, count> weights_{};
    std::array<size_t, count> ranks_{};
};

/// Eliminates the matrix of polynomials whose kernel, at an eigenvalue, holds the first monomial of each block. Writes
/// those and `x` to `eigenvector`, and returns the determinant, which is the characteristic polynomial at `x`.
template <class M, class Basis, class V> ELIMGEN_NOINLINE V evaluate_at(const Basis &basis, V x, V *eigenvector) {
    const size_t size = basis.blocks.size();
    std::array<V, Basis::most_blocks * Basis::most_blocks> matrix;
    for (size_t j = 0, first = 0; j < size; first += basis.blocks[j++]) {
        for (size_t i = 0; i < size; ++i) {
            const auto *coefficients = &basis.reduced[i * M::basis + first];
            V sum = as<V>(coefficients[basis.blocks[j] - 1]);
            if (i == j) sum = sum + x;
            for (size_t power = basis.blocks[j] - 1; power-- > 0;) sum = sum * x + coefficients[power];
            matrix[i * size + j] = sum;
        }
    }
    const V product = triangulate(matrix.data(), size, size, size - 1);
    back_substitute(matrix.data(), size, size - 1, eigenvector, size - 1);
    eigenvector[size - 1] = as<V>(1.0);
    eigenvector[size] = x;
    return product * matrix[size * size - 1];
}

/// An upper Hessenberg matrix that is similar to the action matrix. What lies below its subdiagonal is not read.
template <class T, size_t N> class Hessenberg {
  public:
    template <class Basis> ELIMGEN_NOINLINE explicit Hessenberg(const Basis &basis) {
        const std::array<double, N> scales = balance(basis);
        // Transposed, the shifts lie on the subdiagonal. The last block, as a rule the longest, comes first.
        const size_t last = basis.blocks[basis.blocks.size() - 1];
        const auto place = [last](size_t i) { return i + last < N ? i + last : i + last - N; };
        for (size_t block = 0, end = 0; block < basis.blocks.size(); ++block) {
            for (size_t i = end + 1; i < end + basis.blocks[block]; ++i) {
                rows_[place(i)].set(place(i) - 1, T{scales[i]} / scales[i - 1]);
            }
            end += basis.blocks[block];
            const T inverse = T{-1.0} / scales[end - 1];
            for (size_t i = 0; i < N; ++i) {
                rows_[place(i)].set(place(end - 1), basis.reduced[block * N + i] * scales[i] * inverse);
            }
        }
        for (size_t column = last - 1; column + 2 < N; ++column) clear(column);
    }

    /// The characteristic polynomial in powers of `x - centre`, by La Budde's recurrence over the leading minors.
    ELIMGEN_NOINLINE void expand(double centre, std::array<T, N + 1> &out) const {
        using Minor = Row<T, N + 1>;
        std::array<Minor, N + 1> minors{};
        minors[0].set(0, 1.0);
        for (size_t column = 0; column < N; ++column) {
            Minor &next = minors[column + 1];
            for (size_t power = 0; power <= column; ++power) next.set(power + 1, minors[column][power]);
            // Until the end, `out` holds the factor of each minor.
            out[column] = rows_[column][column] - centre;
            T subdiagonal = 1.0;
            for (size_t i = column; i-- > 0;) {
                subdiagonal = subdiagonal * rows_[i + 1][i];
                out[i] = rows_[i][column] * subdiagonal;
            }
            for (size_t j = 0; j <= column / Minor::width; ++j) {
                auto sum = next.vectors[j];
                for (size_t i = j * Minor::width; i <= column; ++i) sum = sum - out[i] * minors[i].vectors[j];
                next.vectors[j] = sum;
            }
        }
        for (size_t power = 0; power <= N; ++power) out[power] = minors[N][power];
    }

    /// Newton's step towards an eigenvalue, by Hyman's recurrence, which is as accurate as the matrix itself.
    template <class V> [[nodiscard]] ELIMGEN_NOINLINE V newton_step(V x) const {
        // A vector that all rows but the first annihilate, and its derivative.
        std::array<V, N> values;
        std::array<V, N> slopes;
        V value = splat<V>(1.0);
        V slope{};
        for (size_t i = N; i-- > 0;) {
            values[i] = value;
            slopes[i] = slope;
            V sum{};
            V derivative{};
            for (size_t j = N; j-- > i;) {
                sum = sum + rows_[i][j] * values[j];
                derivative = derivative + rows_[i][j] * slopes[j];
            }
            const T inverse = i > 0 ? recip(rows_[i][i - 1]) : T{1.0};
            slope = (x * slope + value - derivative) * inverse;
            value = (x * value - sum) * inverse;
        }
        return -value / slope;
    }

  private:
    /// Osborne's iteration: scales of the basis that make each row of the action matrix as large as its column.
    template <class Basis> static std::array<double, N> balance(const Basis &basis) {
        const auto size = [&](size_t row, size_t i) { return std::fabs(rounded(basis.reduced[row * N + i])); };
        std::array<double, N> scales{};
        std::array<double, Basis::most_blocks> inverses{}; // Of the scale of each block's last member.
        scales.fill(1);
        inverses.fill(1);
        for (int sweep = 0; sweep < 3; ++sweep) {
            for (size_t block = 0, i = 0; block < basis.blocks.size(); ++block) {
                for (size_t member = 0; member < basis.blocks[block]; ++member, ++i) {
                    double down = member > 0 ? 1 / scales[i - 1] : 0;
                    for (size_t row = 0; row < basis.blocks.size(); ++row) down += size(row, i) * inverses[row];
                    double across = 0;
                    if (member + 1 < basis.blocks[block]) across = scales[i + 1];
                    else
                        for (size_t j = 0; j < N; ++j) across += size(block, j) * scales[j];
                    scales[i] = down > 0 && across > 0 ? std::sqrt(across / down) : 1;
                }
                inverses[block] = 1 / scales[i - 1];
            }
        }
        return scales;
    }

    /// Clears a column below the subdiagonal by a Gaussian similarity with pivoting.
    void clear(size_t column) {
        const size_t top = column + 1;
        size_t best = top;
        double size = 0;
        for (size_t i = top; i < N; ++i) {
            best = size < std::fabs(rounded(rows_[i][column])) ? i : best;
            size = larger(std::fabs(rounded(rows_[i][column])), size);
        }
        if (size == 0) return;
        if (best != top) {
            std::swap(rows_[top], rows_[best]);
            for (auto &row : rows_) row.swap(top, best);
        }
        const T inverse = recip(rows_[top][column]);
        Row<T, N> factors{};
        for (size_t i = top + 1; i < N; ++i) {
            const T factor = rows_[i][column] * inverse;
            factors.set(i, factor);
            rows_[i].subtract(factor, rows_[top], top);
        }
        for (auto &row : rows_) row.set(top, row[top] + row.dot(factors, top + 1));
    }

    std::array<Row<T, N>, N> rows_{};
};

} // namespace elimgen::ELIMGEN_DETAIL
