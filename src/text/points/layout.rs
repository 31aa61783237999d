//! Works out how a table of points was written: its delimiter, its header and its columns.

use super::cells::number;
use super::records::{Fault, Record, previews};

pub struct Layout {
    pub delimiter: u8,
    /// Records before the first point.
    pub skipped: usize,
    /// The column of each coordinate.
    pub columns: Vec<usize>,
    /// How many columns there are.
    pub width: usize,
    /// Empty without a header.
    pub headings: Vec<String>,
}

/// One of the first rows, as one delimiter cuts it.
struct Candidate<'a> {
    delimiter: u8,
    above: &'a [Record],
    row: &'a Record,
}

/// The axis, counted from 0, that a heading such as `X1`, `x_1` or `# x1` names.
fn axis(heading: &str) -> Option<usize> {
    let digits = heading
        .trim_start_matches(['#', ' '])
        .strip_prefix(['x', 'X'])?
        .trim_start_matches(['_', ' ']);
    digits.parse::<usize>().ok()?.checked_sub(1)
}

fn axis_names(dim: usize) -> String {
    if dim == 1 { "x1".into() } else { format!("x1 to x{dim}") }
}

fn axes_named(row: &Record, dim: usize) -> usize {
    (0..dim).filter(|wanted| row.cells.iter().any(|cell| axis(cell) == Some(*wanted))).count()
}

/// The one column whose heading names the `wanted` axis.
fn column_of(wanted: usize, headings: &[String], dim: usize) -> Result<usize, String> {
    let mut columns = (0..headings.len()).filter(|column| axis(&headings[*column]) == Some(wanted));
    let name = format!("the column x{}", wanted + 1);
    match (columns.next(), columns.next()) {
        (Some(column), None) => Ok(column),
        (None, _) => Err(format!("{name} is missing; the problem needs {}", axis_names(dim))),
        _ => Err(format!("{name} stands twice")),
    }
}

/// Whether a row could be a header or a damaged point, and so must not be passed over as a title.
fn is_doubtful(row: &Record, dim: usize) -> bool {
    let fills_the_table = row.cells.len() == dim && dim > 1;
    (fills_the_table || row.cell(0).and_then(number).is_some()) && !row.is_comment()
}

/// Rewrites a header that calls the axes by these `names` as x1, x2, …
fn number_the_axes(row: &mut Record, names: &[String]) {
    let column = |name: &String| {
        row.cells.iter().position(|cell| cell.trim_start_matches(['#', ' ']) == name)
    };
    let columns: Option<Vec<usize>> = names.iter().map(column).collect();
    for (number, column) in (1..).zip(columns.unwrap_or_default()) {
        row.cells[column] = format!("x{number}");
    }
}

impl Layout {
    /// `names` are other headings for the axes, or none.
    pub fn detect(preview: &[u8], dim: usize, names: &[String]) -> Result<Self, Fault> {
        let mut previews = previews(preview);
        let is_numbered =
            |(_, rows): &(u8, Vec<Record>)| rows.iter().any(|row| axes_named(row, dim) == dim);
        if !previews.iter().any(is_numbered) {
            previews
                .iter_mut()
                .flat_map(|(_, rows)| rows)
                .for_each(|row| number_the_axes(row, names));
        }
        let candidates = || {
            previews.iter().flat_map(|(delimiter, rows)| {
                (0..rows.len()).map(|at| Candidate {
                    delimiter: *delimiter,
                    above: &rows[..at],
                    row: &rows[at],
                })
            })
        };
        // The header names the most axes. If a title names them too, it is the later row.
        let header = (candidates().rev())
            .filter(|candidate| axes_named(candidate.row, dim) > 0)
            .max_by_key(|candidate| {
                (axes_named(candidate.row, dim), candidate.delimiter != b' ', candidate.row.line)
            });
        let first_point = candidates()
            .filter(|candidate| candidate.row.cells.iter().all(|cell| number(cell).is_some()))
            .min_by_key(|candidate| (candidate.row.line, candidate.row.cells.len() != dim));
        match (header, first_point) {
            (Some(header), _) => {
                Self::under_header(&header, dim).map_err(|cause| header.row.fault(cause))
            }
            (None, Some(point)) => Self::from_first_point(&point, dim),
            (None, None) => Err(Fault::new(format!(
                "there is neither a header with {} nor a row of numbers",
                axis_names(dim)
            ))),
        }
    }

    fn under_header(header: &Candidate, dim: usize) -> Result<Self, String> {
        // numpy writes its header behind a comment sign.
        let has_comment_sign = header.delimiter == b' ' && header.row.cell(0) == Some("#");
        let headings = &header.row.cells[usize::from(has_comment_sign)..];
        if let Some(beyond) = headings.iter().find(|cell| axis(cell) == Some(dim)) {
            return Err(format!(
                "there is a column {beyond}, but the problem has only {}",
                axis_names(dim)
            ));
        }
        Ok(Self {
            delimiter: header.delimiter,
            skipped: header.above.len() + 1,
            columns: (0..dim)
                .map(|wanted| column_of(wanted, headings, dim))
                .collect::<Result<_, _>>()?,
            width: headings.len(),
            headings: headings.to_vec(),
        })
    }

    fn from_first_point(point: &Candidate, dim: usize) -> Result<Self, Fault> {
        let names = axis_names(dim);
        let count = point.row.cells.len();
        if count != dim {
            return Err(point.row.fault(format!(
                "this row has {count} number(s) and the problem {dim} dimension(s). Add a header with {names}"
            )));
        }
        if let Some(row) = point.above.iter().find(|row| is_doubtful(row, dim)) {
            return Err(row.fault(format!(
                "{:?} is neither a point nor a header with {names}",
                row.cells.join(", ")
            )));
        }
        Ok(Self {
            delimiter: point.delimiter,
            skipped: point.above.len(),
            columns: (0..dim).collect(),
            width: dim,
            headings: Vec::new(),
        })
    }
}
