#pragma once

#include "numbers.hpp"

// ==== Linear algebra ====

namespace elimgen::ELIMGEN_DETAIL {

/// Gaussian elimination of the first `steps` columns of a small matrix, with a different one in each lane. It leaves
/// the reciprocals of the pivots on the diagonal, and returns their part of the determinant.
template <class V> ELIMGEN_INLINE V triangulate(V *matrix, size_t rows, size_t width, size_t steps) {
    V product = as<V>(1.0);
    for (size_t step = 0; step < steps; ++step) {
        V *top = matrix + step * width;
        for (size_t i = step + 1; i < rows; ++i) {
            V *row = matrix + i * width;
            const auto is_larger = magnitude(top[step]) < magnitude(row[step]);
            if (rows > 10 && !any(is_larger)) continue;
            for (size_t j = step; j < width; ++j) {
                const V upper = top[j];
                top[j] = select(is_larger, row[j], upper);
                row[j] = select(is_larger, -upper, row[j]); // The sign keeps the determinant.
            }
        }
        product = product * top[step];
        top[step] = recip(top[step]);
        for (size_t i = step + 1; i < rows; ++i) {
            V *row = matrix + i * width;
            const V factor = row[step] * top[step];
            for (size_t j = step + 1; j < width; ++j) row[j] = row[j] - factor * top[j];
        }
    }
    return product;
}

/// After `triangulate`: the combination `x` of the first `count` columns that cancels a later `column`.
template <class V>
ELIMGEN_INLINE void back_substitute(const V *matrix, size_t width, size_t column, V *x, size_t count) {
    for (size_t i = count; i-- > 0;) {
        const V *row = matrix + i * width;
        V sum = -row[column];
        for (size_t j = count; --j > i;) sum = sum - row[j] * x[j];
        x[i] = sum * row[i];
    }
}

/// A row of a larger matrix, padded to whole vectors. Work on it starts at the vector that holds the first column.
template <class T, size_t Columns> struct Row {
    using V = Vector<T>;
    static constexpr size_t width = lanes<V>;
    static constexpr size_t size = (Columns + width - 1) / width;

    std::array<V, size> vectors;

    ELIMGEN_INLINE T operator[](size_t column) const { return lane(vectors[column / width], column % width); }
    ELIMGEN_INLINE void set(size_t column, T value) { set_lane(vectors[column / width], column % width, value); }

    void swap(size_t column, size_t other) {
        const T value = (*this)[column];
        set(column, (*this)[other]);
        set(other, value);
    }

    ELIMGEN_INLINE void subtract(T factor, const Row &other, size_t first) {
        for (size_t i = first / width; i < size; ++i) vectors[i] = vectors[i] - factor * other.vectors[i];
    }

    [[nodiscard]] ELIMGEN_INLINE T dot(const Row &other, size_t first) const {
        V sum{};
        for (size_t i = first / width; i < size; ++i) sum = sum + vectors[i] * other.vectors[i];
        T total = lane(sum, 0);
        for (size_t i = 1; i < width; ++i) total = total + lane(sum, i);
        return total;
    }
};

/// An entry of a sparse matrix, and its position among the values of an instance.
struct Entry {
    std::uint16_t row, column;
    std::uint32_t position;
};

/// The elimination of a matrix [A | B] with A square, whose pattern a `Phase` gives.
template <class Phase, class T> class Elimination {
  public:
    std::array<Row<T, Phase::columns>, Phase::rows> rows{};
    /// The largest entry in each column of the finished rows.
    Row<T, Phase::columns> largest{};
    /// The least ratio of a pivot to the entries above it, which tells how much cancelled.
    double pivot_ratio = 1;

    struct Scales {
        std::array<double, Phase::rows> rows;
        std::array<double, Phase::columns> columns;
    };

    /// Sinkhorn's iteration, which keeps the units of the data out of the pivoting. It gives powers of two.
    ELIMGEN_NOINLINE static Scales equilibrate(const T *values) {
        Scales scales{};
        scales.rows.fill(1);
        for (int sweep = 0; sweep < 4; ++sweep) {
            scales.columns.fill(tiny);
            for (const Entry &entry : Phase::entries) {
                scales.columns[entry.column] += std::fabs(rounded(values[entry.position])) * scales.rows[entry.row];
            }
            for (double &scale : scales.columns) scale = 1 / scale;
            scales.rows.fill(tiny);
            for (const Entry &entry : Phase::entries) {
                scales.rows[entry.row] += std::fabs(rounded(values[entry.position])) * scales.columns[entry.column];
            }
            for (double &scale : scales.rows) scale = 1 / scale;
        }
        for (double &scale : scales.rows) scale = std::ldexp(1.0, std::ilogb(scale));
        for (double &scale : scales.columns) scale = std::ldexp(1.0, std::ilogb(scale));
        return scales;
    }

    /// Moves the best pivot of a column, among the rows before `end`, to the diagonal.
    ELIMGEN_INLINE void raise_pivot(size_t step, size_t end) {
        size_t best = step;
        double size = 3 * std::fabs(rounded(rows[step][step])); // A swap must be worth its time.
        for (size_t i = step + 1; i < end; ++i) {
            const double candidate = std::fabs(rounded(rows[i][step]));
            best = size < candidate ? i : best;
            size = larger(candidate, size);
        }
        if (best != step) std::swap(rows[step], rows[best]);
    }

    /// Scales a row to a unit pivot, and clears the column below it.
    ELIMGEN_INLINE void eliminate(size_t step, size_t end) {
        auto &top = rows[step];
        const double pivot = std::fabs(rounded(top[step]));
        pivot_ratio = smaller(pivot / larger(rounded(largest[step]), pivot), pivot_ratio);
        const T scale = recip(top[step]);
        for (size_t i = (step + 1) / top.width; i < top.size; ++i) {
            largest.vectors[i] = larger(largest.vectors[i], magnitude(top.vectors[i]));
            top.vectors[i] = top.vectors[i] * scale;
        }
        for (size_t i = step + 1; i < end; ++i) {
            const T factor = rows[i][step];
            if (Phase::rows <= 30 || rounded(factor) != 0) rows[i].subtract(factor, top, step + 1);
        }
    }

    /// Turns B into the inverse of A times B, in the last `wanted` rows.
    ELIMGEN_INLINE void reduce_last(size_t wanted) {
        for (size_t i = Phase::rows; i-- > Phase::rows - wanted;) {
            auto reduced = rows[i];
            for (size_t j = Phase::rows; --j > i;) reduced.subtract(rows[i][j], rows[j], Phase::rows);
            rows[i] = reduced;
        }
    }
};

/// Runs a phase: its program and its elimination, which both append to the values. Returns the pivot ratio.
template <class Phase, bool Equilibrates, class T> ELIMGEN_NOINLINE double run_phase(T *values) {
    Phase::coefficients(values, values, values + Phase::start);
    Elimination<Phase, T> matrix;
    if constexpr (Equilibrates) {
        const auto scales = matrix.equilibrate(values);
        for (const Entry &entry : Phase::entries) {
            matrix.rows[entry.row].set(entry.column, values[entry.position] * scales.rows[entry.row]);
        }
    } else {
        for (const Entry &entry : Phase::entries) matrix.rows[entry.row].set(entry.column, values[entry.position]);
    }
    for (size_t step = 0; step < Phase::rows; ++step) {
        matrix.raise_pivot(step, Phase::row_ends[step]);
        matrix.eliminate(step, Phase::row_ends[step]);
    }
    matrix.reduce_last(Phase::wanted);
    T *out = values + Phase::reduced;
    for (size_t i = Phase::rows - Phase::wanted; i < Phase::rows; ++i) {
        for (size_t j = Phase::rows; j < Phase::columns; ++j) *out++ = matrix.rows[i][j];
    }
    return matrix.pivot_ratio;
}

} // namespace elimgen::ELIMGEN_DETAIL
