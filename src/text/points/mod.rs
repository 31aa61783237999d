//! Reads points and tables from CSV files, however a person or a spreadsheet wrote them.

mod cells;
mod layout;
mod records;
mod sheet;
mod stream;
mod table;
#[cfg(test)]
mod tests;

pub use stream::Points;
pub use table::{read_curve, read_polynomial};
