//! Reads points without holding the file in memory.

use super::cells::Numbers;
use super::layout::Layout;
use super::records::{Fault, Record, Records};
use crate::text::error::Error;
use crate::text::files::marked_encoding;
use std::io::{Cursor, Read};

/// The layout is worked out from so many bytes.
const PREVIEW_BYTES: u64 = 1 << 20;
/// The encoding shows in so many.
const MARK_BYTES: u64 = 4;

pub struct Points {
    file: String,
    records: Records<Box<dyn Read>>,
    layout: Layout,
    numbers: Numbers,
}

/// A point, with the other cells of its row.
pub struct PointRow {
    pub point: Vec<f64>,
    record: Record,
}

fn first_bytes(source: &mut impl Read, count: u64) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes).map_err(Fault::new)?;
    Ok(bytes)
}

/// The source as UTF-8.
fn decoded(mut source: impl Read) -> Result<impl Read, Fault> {
    let start = first_bytes(&mut source, MARK_BYTES)?;
    let encoding = marked_encoding(&start).map_err(Fault::new)?;
    Ok(encoding_rs_io::DecodeReaderBytesBuilder::new()
        .encoding(encoding)
        .strip_bom(true)
        .build(Cursor::new(start).chain(source)))
}

/// The records from the first point on, and their layout.
fn start(
    source: impl Read + 'static,
    dim: usize,
    names: &[String],
) -> Result<(Records<Box<dyn Read>>, Layout), Fault> {
    let mut text = decoded(source)?;
    let preview = first_bytes(&mut text, PREVIEW_BYTES)?;
    if preview.len() as u64 == PREVIEW_BYTES
        && !preview.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    {
        return Err(Fault {
            line: Some(1),
            cause: "the line is longer than the limit of 1 MB".into(),
        });
    }
    let layout = Layout::detect(&preview, dim, names)?;
    let whole: Box<dyn Read> = Box::new(Cursor::new(preview).chain(text));
    let mut records = Records::new(whole, layout.delimiter);
    records.by_ref().take(layout.skipped).for_each(drop);
    Ok((records, layout))
}

impl Points {
    /// `names` are other headings for the axes than x1, x2, …, or none.
    pub fn open(
        file: &str,
        source: impl Read + 'static,
        dim: usize,
        names: &[String],
    ) -> Result<Self, Error> {
        let (records, layout) = start(source, dim, names).map_err(|fault| fault.in_file(file))?;
        Ok(Self { file: file.into(), records, numbers: Numbers::new(layout.delimiter), layout })
    }

    fn point(&mut self, row: &Record) -> Result<Vec<f64>, String> {
        if row.cells.len() > self.layout.width {
            return Err(format!(
                "this row has {} cells, but the table has {} columns. Decimal commas need semicolons between the cells",
                row.cells.len(),
                self.layout.width
            ));
        }
        let coordinate = |(axis, column): (usize, &usize)| {
            let cell = row.cell(*column).ok_or_else(|| format!("x{axis} is missing"))?;
            self.numbers.read(&format!("x{axis}"), cell)
        };
        (1..).zip(&self.layout.columns).map(coordinate).collect()
    }

    /// None at the end of the file.
    pub fn next_row(&mut self) -> Result<Option<PointRow>, Error> {
        while let Some(record) = self.records.next() {
            let record = record.map_err(|fault| fault.in_file(&self.file))?;
            let could_be_a_label =
                record.cells.len() == self.layout.width && !self.layout.columns.contains(&0);
            if could_be_a_label || !record.is_comment() {
                let point =
                    self.point(&record).map_err(|cause| record.fault(cause).in_file(&self.file))?;
                return Ok(Some(PointRow { point, record }));
            }
        }
        Ok(None)
    }

    /// Up to `count` more points, and none at the end of the file.
    pub fn next_batch(&mut self, count: usize) -> Result<Vec<Vec<f64>>, Error> {
        let rows = std::iter::from_fn(|| self.next_row().transpose());
        rows.take(count).map(|row| Ok(row?.point)).collect()
    }

    /// The column with this heading, in any letter case, and with or without a gap before its number.
    pub fn column(&self, name: &str) -> Result<Option<usize>, Error> {
        let is_named =
            |heading: &str| heading.replace(['_', ' ', '#'], "").eq_ignore_ascii_case(name);
        let mut columns = (0..).zip(&self.layout.headings).filter(|(_, heading)| is_named(heading));
        match (columns.next(), columns.next()) {
            (first, None) => Ok(first.map(|(column, _)| column)),
            _ => Err(Fault::new(format!("the column {name} stands twice")).in_file(&self.file)),
        }
    }

    /// The finite number in a row's cell. The column is one that [`Points::column`] gave.
    pub fn number(&mut self, row: &PointRow, column: usize) -> Result<f64, Error> {
        let name = &self.layout.headings[column];
        let cell = row.record.cell(column).ok_or_else(|| format!("{name} is empty"));
        let number = cell.and_then(|cell| self.numbers.read(name, cell));
        number.map_err(|cause| self.fault(row, cause))
    }

    pub fn fault(&self, row: &PointRow, cause: String) -> Error {
        row.record.fault(cause).in_file(&self.file)
    }
}
