//! The reading of `modes.csv`.

use super::posed::{POINTS, Posed};
use crate::text::error::Error;
use crate::text::points::Points;
use num_complex::Complex64;
use std::fs::File;
use std::path::Path;

pub const MODES: &str = "modes.csv";

/// What saving with six digits may change: this share of a coordinate, and this share of the axis's length.
const ROUNDING: f64 = 6e-6;
const FLOOR: f64 = 6e-7;

/// The columns of each mode's real part and, if there is one, of its imaginary part.
fn mode_columns(table: &Points) -> Result<Vec<(usize, Option<usize>)>, Error> {
    let mut columns = Vec::new();
    while let Some(re) = table.column(&format!("re{}", columns.len() + 1))? {
        columns.push((re, table.column(&format!("im{}", columns.len() + 1))?));
    }
    Ok(columns)
}

/// How far the points spread along each axis.
fn lengths(posed: &Posed) -> Vec<f64> {
    let length = |axis: usize| {
        let along = || posed.points.iter().map(|point| point[axis]);
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    };
    (0..posed.dim()).map(length).collect()
}

fn check_point(found: &[f64], wanted: &[f64], lengths: &[f64]) -> Result<(), String> {
    let has_moved = |axis: &usize| {
        let allowed = ROUNDING * wanted[*axis].abs() + FLOOR * lengths[*axis];
        (found[*axis] - wanted[*axis]).abs() > allowed
    };
    (0..wanted.len()).find(has_moved).map_or(Ok(()), |axis| {
        Err(format!(
            "x{} is {:?}, where {POINTS} has {:?}. A point has moved, or a row before it is missing or out of order",
            axis + 1,
            found[axis],
            wanted[axis]
        ))
    })
}

/// Each mode's values at the task's points.
pub fn read_modes(path: &Path, posed: &Posed) -> Result<Vec<Vec<Complex64>>, Error> {
    let file = File::open(path).map_err(Error::io("read", path))?;
    let mut table = Points::open(MODES, file, posed.dim(), &[])?;
    let (columns, lengths) = (mode_columns(&table)?, lengths(posed));
    let mut modes = vec![Vec::new(); columns.len()];
    let count = posed.points.len();
    for (read, wanted) in posed.points.iter().enumerate() {
        let Some(row) = table.next_row()? else {
            let cause = format!("rows are missing: it has {read}, and {POINTS} has {count}");
            return Err(Error::in_file(Path::new(MODES), cause));
        };
        check_point(&row.point, wanted, &lengths).map_err(|cause| table.fault(&row, cause))?;
        for (mode, (re, im)) in modes.iter_mut().zip(&columns) {
            let im = im.map_or(Ok(0.0), |im| table.number(&row, im))?;
            mode.push(Complex64::new(table.number(&row, *re)?, im));
        }
    }
    match table.next_row()? {
        Some(row) => Err(table.fault(&row, format!("this row is beyond the {count} of {POINTS}"))),
        None => Ok(modes),
    }
}
