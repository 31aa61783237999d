//! The line of a value that is well formed but makes no sense.

use super::code::Code;
use crate::problem::Invalid;
use crate::text::error::Error;

/// A longer expression is not repeated in its message.
const MAX_QUOTED_BYTES: usize = 120;

/// Where the expression at fault stands, or else its field. A setting that was not written belongs in the recipe.
fn offset(code: &Code, invalid: &Invalid) -> Option<usize> {
    let field = code.field_offset(&invalid.field);
    let start = field.unwrap_or(0);
    let expression =
        invalid.text.as_ref().and_then(|text| code.0[start..].find(&format!("\"{text}\"")));
    expression.map(|at| start + at).or(field).or_else(|| code.field_offset("recipe"))
}

pub fn locate(file: &str, text: &str, invalid: &Invalid) -> Error {
    let code = Code::new(text);
    let worth_quoting =
        |text: &&String| text.len() <= MAX_QUOTED_BYTES && !invalid.cause.contains(*text);
    let context = invalid.text.as_ref().filter(worth_quoting).map(|text| format!(" (in {text:?})"));
    Error::Input {
        file: file.into(),
        line: offset(&code, invalid).map(|offset| code.line_at(offset)),
        cause: format!("{invalid}{}", context.unwrap_or_default()),
    }
}
