//! Writing CSV that is safe to open in a spreadsheet.

use crate::text::error::Error;

/// A user's text, marked so that no spreadsheet takes it for a formula.
pub fn text_cell(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.into()
    }
}

pub fn to_csv(
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<Vec<u8>, Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = writer
        .write_record(header)
        .and_then(|()| rows.into_iter().try_for_each(|row| writer.write_record(row)));
    written.map_err(|error| Error::Other(error.to_string()))?;
    writer.into_inner().map_err(|error| Error::Other(error.to_string()))
}
