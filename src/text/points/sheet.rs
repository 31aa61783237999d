//! Finds the block of numbers in a table whose headings mean nothing to us.

use super::cells::{Numbers, number};
use super::records::{Fault, Record, Records, previews};
use std::cmp::Reverse;

pub struct Sheet {
    /// From the first row of numbers on, without comments.
    pub rows: Vec<Record>,
    /// The columns that hold a number in some row, but for one of row numbers.
    pub columns: Vec<usize>,
    /// The row above the numbers.
    pub header: Option<Record>,
    /// Whether a row may be shorter than the others: spaces cannot mark an empty cell, and without a
    /// header nothing fixes the width.
    pub may_be_ragged: bool,
    pub numbers: Numbers,
}

fn holds_number(row: &Record, column: usize) -> bool {
    row.cell(column).and_then(number).is_some()
}

fn is_data(row: &Record) -> bool {
    let first = row.cells.iter().position(|cell| !cell.is_empty());
    row.width > 1 && first.is_some_and(|column| holds_number(row, column))
}

/// The delimiter that makes the most rows of numbers alone.
fn delimiter_of(text: &[u8]) -> u8 {
    let is_clean = |row: &&Record| {
        is_data(row) && (0..row.cells.len()).filter(|at| holds_number(row, *at)).count() > 1
    };
    let best = previews(text).into_iter().min_by_key(|(_, rows)| {
        Reverse((
            rows.iter().filter(is_clean).count(),
            rows.iter().filter(|row| is_data(row)).count(),
        ))
    });
    best.map_or(b',', |(delimiter, _)| delimiter)
}

/// A damaged first row must not be passed over as a title: one that starts with a number, or the one
/// just above the `first` sound row, if it ends with a number in the same column.
fn damaged_row<'a>(above: &'a [Record], first: &Record) -> Option<&'a Record> {
    let last_column = first.cells.len() - 1;
    let like_data =
        |row: &&Record| row.cells.len() == first.cells.len() && holds_number(row, last_column);
    above.iter().find(|row| holds_number(row, 0)).or(above.last().filter(like_data))
}

/// Whether the first column only counts the rows, under an empty heading, as pandas and R write it.
fn is_numbered(header: Option<&Record>, rows: &[Record]) -> bool {
    let is_count = |row: &Record| row.cell(0).is_some_and(|cell| cell.parse::<usize>().is_ok());
    header.is_some_and(|header| {
        header.cell(0).is_none() && header.cells.len() > 2 && header.cell(1).is_some()
    }) && rows.iter().all(is_count)
}

impl Sheet {
    pub fn read(text: &str, max_rows: usize) -> Result<Self, Fault> {
        let delimiter = delimiter_of(text.as_bytes());
        let mut above = Vec::new();
        let mut rows = Vec::new();
        for record in Records::new(text.as_bytes(), delimiter) {
            match record? {
                row if row.is_comment() => {}
                row if above.len().max(rows.len()) == max_rows => {
                    return Err(
                        row.fault(format!("the table is over the limit of {max_rows} rows"))
                    );
                }
                row if rows.is_empty() && !is_data(&row) => above.push(row),
                row => rows.push(row),
            }
        }
        let first = rows
            .first()
            .ok_or_else(|| Fault::new("there is no row of numbers in two or more columns"))?;
        if let Some(row) = damaged_row(&above, first) {
            return Err(row.fault(format!("{:?} is neither a heading nor a full row: it has a gap, or a cell that is no number", row.cells.join(", "))));
        }
        let numeric =
            rows.iter().flat_map(|row| (0..row.cells.len()).filter(|at| holds_number(row, *at)));
        let mut columns = std::collections::BTreeSet::from_iter(numeric);
        if is_numbered(above.last(), &rows) {
            columns.remove(&0);
        }
        Ok(Self {
            rows,
            columns: columns.into_iter().collect(),
            may_be_ragged: delimiter == b' ' || above.is_empty(),
            header: above.pop(),
            numbers: Numbers::new(delimiter),
        })
    }
}
