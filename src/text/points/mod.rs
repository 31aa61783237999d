//! Reads points from a CSV file, however a person or a spreadsheet wrote it, without holding it in memory.

mod layout;

use crate::text::error::Error;
use crate::text::files::marked_encoding;
use csv::ByteRecord;
use layout::{Layout, cells, is_comment, number, reader};
use std::io::{Cursor, Read};

/// The layout is worked out from so many bytes.
const PREVIEW_BYTES: u64 = 1 << 20;

pub struct Points {
    file: String,
    reader: csv::Reader<Box<dyn Read>>,
    layout: Layout,
    /// Whether the decimal mark so far has been a comma.
    decimal_comma: Option<bool>,
}

impl Points {
    pub fn open(file: &str, mut source: impl Read + 'static, dim: usize) -> Result<Self, Error> {
        let fail =
            |line: Option<usize>, cause: String| Error::Input { file: file.into(), line, cause };
        let mut start = Vec::new();
        source
            .by_ref()
            .take(4)
            .read_to_end(&mut start)
            .map_err(|error| fail(None, error.to_string()))?;
        let encoding = marked_encoding(&start).map_err(|cause| fail(None, cause.into()))?;
        let mut text = encoding_rs_io::DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .strip_bom(true)
            .build(Cursor::new(start).chain(source));
        let mut preview = Vec::new();
        text.by_ref()
            .take(PREVIEW_BYTES)
            .read_to_end(&mut preview)
            .map_err(|error| fail(None, error.to_string()))?;
        if preview.len() as u64 == PREVIEW_BYTES
            && !preview.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
        {
            return Err(fail(Some(1), "the line is longer than the limit of 1 MB".into()));
        }
        let layout = Layout::detect(&preview, dim).map_err(|(line, cause)| fail(line, cause))?;
        let mut reader =
            reader(Box::new(Cursor::new(preview).chain(text)) as Box<dyn Read>, layout.delimiter);
        reader.byte_records().take(layout.skipped).for_each(drop);
        Ok(Self { file: file.into(), reader, layout, decimal_comma: None })
    }

    fn point(&mut self, row: &[String]) -> Result<Vec<f64>, String> {
        if row.len() > self.layout.width {
            return Err(format!(
                "this row has {} cells, but the table has {} columns. Decimal commas need semicolons between the cells",
                row.len(),
                self.layout.width
            ));
        }
        let mut point = Vec::with_capacity(self.layout.columns.len());
        for (axis, column) in (1..).zip(&self.layout.columns) {
            let cell = row
                .get(*column)
                .filter(|cell| !cell.is_empty())
                .ok_or(format!("x{axis} is missing"))?;
            point.push(
                number(cell)
                    .filter(|x| x.is_finite())
                    .ok_or_else(|| format!("x{axis} is {cell:?}, which is not a finite number"))?,
            );
            let Some((whole, fraction)) = cell.split_once(['.', ',']) else { continue };
            let comma = cell.contains(',');
            let could_be_thousands =
                fraction.len() == 3 && !whole.trim_start_matches(['-', '+']).starts_with('0');
            let unsettled = comma && self.layout.delimiter == b',' && self.decimal_comma.is_none();
            if *self.decimal_comma.get_or_insert(comma) != comma
                || (unsettled && could_be_thousands)
            {
                return Err(format!(
                    "x{axis} is {cell:?}, whose mark could stand for decimals or for thousands. Use one decimal mark, and none for thousands"
                ));
            }
        }
        Ok(point)
    }

    /// Up to `count` more points, and none at the end of the file.
    pub fn next_batch(&mut self, count: usize) -> Result<Vec<Vec<f64>>, Error> {
        let (mut record, mut points) = (ByteRecord::new(), Vec::new());
        while points.len() < count
            && self
                .reader
                .read_byte_record(&mut record)
                .map_err(|error| Error::Other(format!("{}: {error}", self.file)))?
        {
            let row = cells(&record, self.layout.delimiter);
            let could_be_a_label =
                row.len() == self.layout.width && !self.layout.columns.contains(&0);
            if !row.is_empty() && (could_be_a_label || !is_comment(&row)) {
                let line = record.position().map(|at| at.line() as usize);
                points.push(self.point(&row).map_err(|cause| Error::Input {
                    file: self.file.clone(),
                    line,
                    cause,
                })?);
            }
        }
        Ok(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn read(bytes: impl Into<Vec<u8>>, dim: usize) -> Result<Vec<Vec<f64>>, String> {
        Points::open("points.csv", Cursor::new(bytes.into()), dim)
            .and_then(|mut points| points.next_batch(100))
            .map_err(|error| error.to_string())
    }

    #[test]
    fn every_way_of_saving_gives_the_same_points() {
        let utf16 =
            |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
        let forms: [Vec<u8>; 13] = [
            "x1,x2\n0.5,-2\n1e-3,4\n".into(),
            "\u{feff}X2;X1\r\n−2;0,5\r\n\r\n;\r\n4;0,001".into(),
            "My points, from x1 on\n\nid\tx1\tx2\tnote\na\t0.5\t-2\tfine\nb\t.001\t4\t\n".into(),
            "0.5,-2\n0.001,4\n".into(),
            "Points\n0,5;-2\n0,001;4\n".into(),
            "# x1 x2\n  0.5   -2\n# half way\n 0.001 4\n".into(),
            "\"x1\", \"x2\",\n\"0,5\", \"-2\",\n\"0,001\",4,\n".into(),
            "x1,x2\r0.5,-2\r0.001,4\r".into(),
            "sep=;\nx1;x2\n0.5;-2\n0.001;4".into(),
            ",x1,x2\n0,0.5,-2\n1,0.001,4".into(),
            b"Me\xdfpunkte\nx1,x2,Gr\xf6\xdfe\n0.5,-2,\xb5\n0.001,4,\n".into(),
            utf16("\u{feff}x1\tx2\r\n0.5\t-2\r\n0.001\t4\r\n"),
            utf16("x1,x2\n0.5,-2\n0.001,4\n"),
        ];
        for form in forms {
            assert_eq!(
                read(form.clone(), 2),
                Ok(vec![vec![0.5, -2.0], vec![0.001, 4.0]]),
                "{}",
                String::from_utf8_lossy(&form)
            );
        }
        assert_eq!(read("x1\n0,5\n2\n", 1), Ok(vec![vec![0.5], vec![2.0]]));
    }

    #[test]
    fn doubt_gets_the_line_and_the_cause() {
        for (text, message) in [
            ("x1,y\n1,2\n", ":1: the column x2 is missing"),
            ("x1,x2,x1\n1,2,3\n", "x1 stands twice"),
            ("x1,x2,x3\n1,2,3\n", "has only x1 to x2"),
            ("x1,x2\n1,2\n1,abc\n", ":3: x2 is \"abc\""),
            ("x1,x2\n1,NaN\n", "not a finite number"),
            ("x1,x2\n1\n", ":2: x2 is missing"),
            ("x1,x2\n0,5,1,5\n", "need semicolons"),
            ("x1;x2\n0,5;1.234\n", "thousands"),
            ("x1,x2\n#DIV/0!,2\n", ":2: x1 is \"#DIV/0!\""),
            ("#N/A,2\n1,2\n", "neither a point nor a header"),
            ("1,2,3\n", "Add a header"),
            ("y,x\n1,2\n", "neither a point nor a header"),
            ("1,oops\n1,2\n", "neither a point nor a header"),
            ("", "neither a header"),
        ] {
            let error = read(text, 2).unwrap_err();
            assert!(error.contains(message), "{text:?}: {error}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(1000))]
        #[test]
        fn never_panics(text in "(x1|x2|[-0-9.,;\t\n\r\"# ]|\\PC){0,30}", noise in prop::collection::vec(any::<u8>(), 0..4)) {
            for point in read([noise, text.into_bytes()].concat(), 2).unwrap_or_default() {
                prop_assert!(point.len() == 2 && point.iter().all(|x| x.is_finite()));
            }
        }
    }
}
