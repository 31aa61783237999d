//! One number for each point of a block.

use std::ops::{Add, AddAssign, Deref, DerefMut, Div, Mul, Neg, Sub};

/// Points in a block. Work is shared among threads by blocks and summed in block order, so
/// that no result depends on the number of threads.
pub const BLOCK: usize = 64;

/// One number for each point of a block, aligned for the widest vector registers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub struct Row<T = f64>(pub [T; BLOCK]);

impl<T: Copy> Row<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; BLOCK])
    }

    #[inline(always)]
    pub fn map<U: Copy + Default>(&self, f: impl Fn(T) -> U) -> Row<U> {
        Row::from_fn(|p| f(self[p]))
    }
}

impl<T: Copy + Default> Row<T> {
    #[inline(always)]
    pub fn from_fn(mut f: impl FnMut(usize) -> T) -> Self {
        let mut row = Self::default();
        for p in 0..BLOCK {
            row[p] = f(p);
        }
        row
    }
}

impl<T: Copy + Default> Default for Row<T> {
    #[inline(always)]
    fn default() -> Self {
        Self::splat(T::default())
    }
}

impl<T> Deref for Row<T> {
    type Target = [T; BLOCK];
    #[inline(always)]
    fn deref(&self) -> &[T; BLOCK] {
        &self.0
    }
}

impl<T> DerefMut for Row<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; BLOCK] {
        &mut self.0
    }
}

macro_rules! pointwise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Row {
            type Output = Row;
            #[inline(always)]
            fn $method(self, other: Row) -> Row {
                Row::from_fn(|p| self[p].$method(other[p]))
            }
        }
        impl $operator<f64> for Row {
            type Output = Row;
            #[inline(always)]
            fn $method(self, other: f64) -> Row {
                self.map(|value| value.$method(other))
            }
        }
    )*};
}

pointwise!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Row {
    type Output = Row;
    #[inline(always)]
    fn neg(self) -> Row {
        self.map(|value| -value)
    }
}

impl AddAssign for Row {
    #[inline(always)]
    fn add_assign(&mut self, other: Row) {
        for p in 0..BLOCK {
            self[p] += other[p];
        }
    }
}
