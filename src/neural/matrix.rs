//! A matrix whose rows start on cache lines.

use std::ops::{Deref, DerefMut, Range};

/// The numbers in a cache line. A layer's width is a multiple of it.
pub(super) const LINE: usize = 16;

/// It dereferences to its numbers, row by row.
#[derive(Debug, Default)]
pub(crate) struct Matrix {
    buffer: Vec<f32>,
    /// Where the first cache line of `buffer` starts.
    offset: usize,
    rows: usize,
    columns: usize,
}

impl Matrix {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reshape(rows, columns);
        matrix
    }

    /// Gives it another size, and keeps its memory if it can. What it then holds means nothing.
    pub(crate) fn reshape(&mut self, rows: usize, columns: usize) {
        if self.buffer.len() < rows * columns + LINE {
            self.buffer = vec![0.0; rows * columns + LINE];
            self.offset = self.buffer.as_ptr().align_offset(LINE * size_of::<f32>()).min(LINE);
        }
        (self.rows, self.columns) = (rows, columns);
    }

    /// Makes it all zeros, in this size.
    pub(crate) fn reset(&mut self, rows: usize, columns: usize) {
        self.reshape(rows, columns);
        self.fill(0.0);
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(super) fn strip(&self, rows: Range<usize>) -> &[f32] {
        &self[rows.start * self.columns..rows.end * self.columns]
    }

    pub(super) fn strip_mut(&mut self, rows: Range<usize>) -> &mut [f32] {
        let columns = self.columns;
        &mut self[rows.start * columns..rows.end * columns]
    }

    /// To half precision, as a model file holds it.
    pub(crate) fn round(&mut self) {
        self.iter_mut().for_each(|value| *value = half::f16::from_f32(*value).to_f32());
    }

    /// A layer with zeros for the weights of further inputs and outputs. Its biases stay in the last row.
    pub(super) fn padded_layer(&self, inputs: usize, outputs: usize) -> Self {
        let mut padded = Self::zeros(inputs + 1, outputs);
        for (row, values) in (0..self.rows - 1).chain([inputs]).zip(self.chunks_exact(self.columns)) {
            padded[row * outputs..][..self.columns].copy_from_slice(values);
        }
        padded
    }

    /// Its first `rows` rows, as columns.
    pub(crate) fn transposed(&self, rows: usize) -> Self {
        let mut turned = Self::zeros(self.columns, rows);
        for (column, line) in turned.chunks_exact_mut(rows).enumerate() {
            line.iter_mut().zip(self.chunks_exact(self.columns)).for_each(|(value, row)| *value = row[column]);
        }
        turned
    }
}

impl Deref for Matrix {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.buffer[self.offset..][..self.rows * self.columns]
    }
}

impl DerefMut for Matrix {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.buffer[self.offset..][..self.rows * self.columns]
    }
}

impl Clone for Matrix {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.rows, self.columns);
        copy.copy_from_slice(self);
        copy
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.columns == other.columns && **self == **other
    }
}
