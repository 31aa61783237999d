//! Works out how a table of points was written: its delimiter, its header and its columns.

use csv::ByteRecord;
use std::io::Read;

/// So many rows are looked at.
const PREVIEW_ROWS: usize = 50;
/// A file of one column has none of these, so the first also serves for it.
const DELIMITERS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];

pub struct Layout {
    pub delimiter: u8,
    /// Records before the first point.
    pub skipped: usize,
    /// The column of each coordinate, and how many columns there are.
    pub columns: Vec<usize>,
    pub width: usize,
}

pub fn reader<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(source)
}

/// A record's cells, trimmed, without the empty ones at its end.
pub fn cells(record: &ByteRecord, delimiter: u8) -> Vec<String> {
    let padding = |c: char| {
        c.is_whitespace()
            || matches!(c, '"' | '\'' | '\u{feff}' | '\u{fffd}' | '\u{200b}' | '\u{1a}')
    };
    let cells =
        record.iter().map(|cell| String::from_utf8_lossy(cell).trim_matches(padding).to_string());
    let mut cells: Vec<String> =
        cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// A spreadsheet's `#N/A` or `####` is a damaged cell, not a comment.
pub fn is_comment(row: &[String]) -> bool {
    let rest = row.first().and_then(|first| first.strip_prefix('#'));
    rest.is_some_and(|rest| {
        rest.is_empty() || rest.contains(|c: char| c.is_lowercase()) || rest.starts_with(' ')
    })
}

pub fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(['−', '–'], "-").replace(',', ".").parse().ok())
}

/// The axis, counted from 0, that a heading such as `X1`, `x_1` or `# x1` names.
fn axis(heading: &str) -> Option<usize> {
    let digits = heading
        .trim_start_matches(['#', ' '])
        .strip_prefix(['x', 'X'])?
        .trim_start_matches(['_', ' ']);
    digits.parse::<usize>().ok()?.checked_sub(1)
}

impl Layout {
    /// On failure, gives the line and the cause.
    pub fn detect(preview: &[u8], dim: usize) -> Result<Self, (Option<usize>, String)> {
        let rows = |delimiter: u8| {
            let records = reader(preview, delimiter)
                .into_byte_records()
                .map_while(Result::ok)
                .take(PREVIEW_ROWS);
            records
                .map(move |record| {
                    (record.position().map(|at| at.line() as usize), cells(&record, delimiter))
                })
                .enumerate()
        };
        let names = if dim == 1 { "x1".into() } else { format!("x1 to x{dim}") };
        // The header is the row that names the most axes, the last such if a title names them too.
        let count = |row: &[String]| {
            (0..dim).filter(|wanted| row.iter().any(|cell| axis(cell) == Some(*wanted))).count()
        };
        let candidates = DELIMITERS
            .into_iter()
            .rev()
            .flat_map(|delimiter| rows(delimiter).map(move |row| (delimiter, row)));
        let header = candidates
            .filter(|(_, (_, (_, row)))| count(row) > 0)
            .max_by_key(|(delimiter, (index, (_, row)))| (count(row), *delimiter != b' ', *index));
        if let Some((delimiter, (index, (line, mut row)))) = header {
            // numpy writes its header behind a comment sign.
            if delimiter == b' ' && row[0] == "#" {
                row.remove(0);
            }
            if let Some(beyond) = row.iter().find(|cell| axis(cell) == Some(dim)) {
                return Err((
                    line,
                    format!("there is a column {beyond}, but the problem has only {names}"),
                ));
            }
            let column = |wanted: usize| match (0..row.len())
                .filter(|at| axis(&row[*at]) == Some(wanted))
                .collect::<Vec<_>>()[..]
            {
                [at] => Ok(at),
                [] => Err((
                    line,
                    format!("the column x{} is missing; the problem needs {names}", wanted + 1),
                )),
                _ => Err((line, format!("the column x{} stands twice", wanted + 1))),
            };
            return Ok(Self {
                delimiter,
                skipped: index + 1,
                columns: (0..dim).map(column).collect::<Result<_, _>>()?,
                width: row.len(),
            });
        }
        let numeric =
            |row: &[String]| !row.is_empty() && row.iter().all(|cell| number(cell).is_some());
        let first_rows = DELIMITERS.into_iter().filter_map(|delimiter| {
            Some((delimiter, rows(delimiter).find(|(_, (_, row))| numeric(row))?))
        });
        let Some((delimiter, (skipped, (line, row)))) =
            first_rows.min_by_key(|(_, (index, (_, row)))| (*index, row.len() != dim))
        else {
            return Err((
                None,
                format!("there is neither a header with {names} nor a row of numbers"),
            ));
        };
        if row.len() != dim {
            return Err((
                line,
                format!(
                    "this row has {} number(s) and the problem {dim} dimension(s). Add a header with {names}",
                    row.len()
                ),
            ));
        }
        // A row above that could be a header or a damaged point must not be passed over as a title.
        let doubtful = |row: &[String]| {
            row.len() == dim && dim > 1 || row.first().is_some_and(|cell| number(cell).is_some())
        };
        if let Some((_, (line, row))) =
            rows(delimiter).take(skipped).find(|(_, (_, row))| doubtful(row) && !is_comment(row))
        {
            return Err((
                line,
                format!("{:?} is neither a point nor a header with {names}", row.join(", ")),
            ));
        }
        Ok(Self { delimiter, skipped, columns: (0..dim).collect(), width: dim })
    }
}
