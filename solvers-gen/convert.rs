//! Conversions between the solvers' arrays and `nalgebra`.

use core::array::from_fn;

use nalgebra::{Const, Matrix, Point, RawStorage, SMatrix, SVector};

/// Turns a `nalgebra` matrix, vector, view or point into the array that a `Params` field takes.
///
/// Use it in place of `into()`, which gives a matrix's columns where the solvers expect its rows.
///
/// ```
/// use solvers_gen::ToArray;
///
/// let matrix = nalgebra::matrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0];
/// let rows: [[f64; 3]; 2] = matrix.to_array();
/// let column: [f64; 2] = matrix.column(1).to_array();
/// assert_eq!(rows, [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
/// assert_eq!(column, [2.0, 5.0]);
/// assert_eq!(nalgebra::point![7.0, 8.0].to_array(), [7.0, 8.0]);
/// ```
pub trait ToArray<Array> {
    /// The entries, by rows.
    fn to_array(&self) -> Array;
}

impl<const R: usize, const C: usize, S> ToArray<[[f64; C]; R]> for Matrix<f64, Const<R>, Const<C>, S>
where
    S: RawStorage<f64, Const<R>, Const<C>>,
{
    fn to_array(&self) -> [[f64; C]; R] {
        from_fn(|row| from_fn(|column| self[(row, column)]))
    }
}

impl<const N: usize, S: RawStorage<f64, Const<N>>> ToArray<[f64; N]> for Matrix<f64, Const<N>, Const<1>, S> {
    fn to_array(&self) -> [f64; N] {
        from_fn(|index| self[index])
    }
}

impl<const N: usize> ToArray<[f64; N]> for Point<f64, N> {
    fn to_array(&self) -> [f64; N] {
        self.coords.into()
    }
}

/// Turns a field of a `Solution` into a `nalgebra` vector or matrix.
///
/// ```
/// use solvers_gen::ToNalgebra;
///
/// let rows = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
/// assert_eq!(rows.to_nalgebra(), nalgebra::matrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0]);
/// assert_eq!(rows[1].to_nalgebra(), nalgebra::vector![4.0, 5.0, 6.0]);
/// ```
pub trait ToNalgebra {
    /// The vector or matrix of the same shape.
    type Output;

    /// The same entries in the same places.
    fn to_nalgebra(&self) -> Self::Output;
}

impl<const N: usize> ToNalgebra for [f64; N] {
    type Output = SVector<f64, N>;

    fn to_nalgebra(&self) -> Self::Output {
        (*self).into()
    }
}

impl<const R: usize, const C: usize> ToNalgebra for [[f64; C]; R] {
    type Output = SMatrix<f64, R, C>;

    fn to_nalgebra(&self) -> Self::Output {
        SMatrix::from_fn(|row, column| self[row][column])
    }
}
