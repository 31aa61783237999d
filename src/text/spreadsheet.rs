//! Writing CSV that is safe to open in a spreadsheet.

use crate::text::error::Error;

/// Where a spreadsheet that expects another separator begins a new cell or row, whatever our quotes say.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\n', '\r'];

/// A user's text, marked so that no spreadsheet takes it or a part of it for a formula.
pub fn text_cell(text: &str) -> String {
    let marked = |part: &str| {
        let bare = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        format!("{}{part}", if bare.starts_with(['=', '+', '-', '@']) { "'" } else { "" })
    };
    text.split_inclusive(OTHER_SEPARATORS).map(marked).collect()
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

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn only_what_could_be_a_formula_is_marked() {
        assert_eq!(text_cell("x;=1+1;"), "x;'=1+1;");
        assert_eq!(text_cell("-a; b-c"), "'-a; b-c");
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn no_separator_makes_a_formula(text in "[x=+@;,\t\n\r\" -]{0,8}") {
            let file = to_csv(&["a", "b"], [vec![text_cell(&text); 2]]).unwrap();
            for separator in *b",;\t" {
                let mut reader = csv::ReaderBuilder::new();
                reader.delimiter(separator).flexible(true).has_headers(false);
                for row in reader.from_reader(&file[..]).records() {
                    let is_formula = |cell: &str| cell.trim_start().starts_with(['=', '+', '-', '@']);
                    prop_assert!(!row.unwrap().iter().any(is_formula));
                }
            }
        }
    }
}
