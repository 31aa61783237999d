//! The rows of a CSV file as trimmed cells, each with its line.

use crate::text::error::Error;
use csv::ByteRecord;
use std::io::{self, Chain, Read};

/// A file of one column has none of these, so the first also serves for it.
pub const DELIMITERS: [u8; 5] = *b";\t,| ";
/// A file's layout is worked out from so many rows.
const PREVIEW_ROWS: usize = 50;

/// What is wrong with a file, and where.
pub struct Fault {
    pub line: Option<usize>,
    pub cause: String,
}

impl Fault {
    pub fn new(cause: impl ToString) -> Self {
        Self { line: None, cause: cause.to_string() }
    }

    pub fn in_file(self, file: impl ToString) -> Error {
        Error::Input { file: file.to_string(), line: self.line, cause: self.cause }
    }
}

#[derive(Clone)]
pub struct Record {
    pub line: usize,
    /// Without the empty ones at the end.
    pub cells: Vec<String>,
    /// The number of cells with those.
    pub width: usize,
}

impl Record {
    fn new(line: usize, raw: &ByteRecord, delimiter: u8) -> Self {
        let padding = |c: char| {
            c.is_whitespace()
                || matches!(c, '"' | '\'' | '\u{feff}' | '\u{fffd}' | '\u{200b}' | '\u{1a}')
        };
        let cells =
            raw.iter().map(|cell| String::from_utf8_lossy(cell).trim_matches(padding).to_string());
        let mut cells: Vec<String> =
            cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { line, cells, width }
    }

    /// The cell in this column, unless it is empty.
    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// A spreadsheet's `#N/A` or `####` is a damaged cell, not a comment.
    pub fn is_comment(&self) -> bool {
        let rest = self.cells.first().and_then(|first| first.strip_prefix('#'));
        rest.is_some_and(|rest| {
            rest.is_empty() || rest.contains(char::is_lowercase) || rest.starts_with(' ')
        })
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { line: Some(self.line), cause: cause.into() }
    }
}

/// Ends every line with `\n` alone, so that lines are counted alike on every system.
struct PlainLineEnds<R> {
    source: R,
    after_return: bool,
}

impl<R: Read> Read for PlainLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.source.read(buffer)?;
            let mut kept = 0;
            for at in 0..count {
                let byte = buffer[at];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

/// The rows that are not empty.
pub struct Records<R> {
    reader: csv::Reader<PlainLineEnds<Chain<R, &'static [u8]>>>,
    delimiter: u8,
}

impl<R: Read> Records<R> {
    pub fn new(source: R, delimiter: u8) -> Self {
        let source = PlainLineEnds { source: source.chain(&b"\n"[..]), after_return: false };
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(source);
        Self { reader, delimiter }
    }
}

impl<R: Read> Iterator for Records<R> {
    type Item = Result<Record, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut raw = ByteRecord::new();
        loop {
            match self.reader.read_byte_record(&mut raw) {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => return Some(Err(Fault::new(error))),
            }
            // The record's own position is that of any empty lines before it, so count back from its end.
            let inner_lines = raw.as_slice().iter().filter(|byte| **byte == b'\n').count();
            let line = (self.reader.position().line() as usize).saturating_sub(1 + inner_lines);
            let record = Record::new(line.max(1), &raw, self.delimiter);
            if !record.cells.is_empty() {
                return Some(Ok(record));
            }
        }
    }
}

/// The first rows of a text, as each delimiter would cut them.
pub fn previews(text: &[u8]) -> [(u8, Vec<Record>); DELIMITERS.len()] {
    let rows = |delimiter| {
        Records::new(text, delimiter).map_while(Result::ok).take(PREVIEW_ROWS).collect()
    };
    DELIMITERS.map(|delimiter| (delimiter, rows(delimiter)))
}
