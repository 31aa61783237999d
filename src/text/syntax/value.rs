//! From text to a value, and back.

use super::code::Code;
use crate::problem::suggestion;
use crate::text::error::{Error, newer_format};
use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

const MAX_NESTING: usize = 32;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// What the author may have meant by the `line` that RON refused.
fn hint(error: &ron::Error, line: &str) -> String {
    match error {
        ron::Error::NoSuchStructField { expected, found, .. }
        | ron::Error::NoSuchEnumVariant { expected, found, .. } => {
            suggestion(found, expected.iter().copied())
        }
        _ if line.contains(['“', '”', '„', '\'']) => {
            "; write text in straight double quotes".into()
        }
        _ if line.contains("Robin") && !line.contains("Robin(") => {
            "; write `Robin(a)` with its number".into()
        }
        _ if line.contains("(Diagonal:") => {
            "; write `Diagonal([1, 2])` or `Diagonal(\"w[i]\")`".into()
        }
        _ if line.contains("(Each:") => "; write `Each(\"-x[i]\")`".into(),
        _ => String::new(),
    }
}

/// Reads a file whose `format` field, if it has one, is at most `newest`.
pub fn parse<T: DeserializeOwned>(file: &str, text: &str, newest: u32) -> Result<T, Error> {
    let fail = |line: Option<usize>, cause: String| Error::Input { file: file.into(), line, cause };
    let code = Code::new(text);
    if code.0.trim().is_empty() {
        return Err(fail(None, "the file is empty".into()));
    }
    if code.nesting() > MAX_NESTING {
        return Err(fail(None, format!("brackets nest deeper than the limit of {MAX_NESTING}")));
    }
    // A later format may have fields that are unknown here, so its number is looked at first.
    if let Some(cause) = code.whole_number("format").and_then(|format| newer_format(format, newest))
    {
        return Err(fail(None, cause));
    }
    let readable = code.with_names_as_fields();
    options().from_str(&readable).map_err(|error| {
        let line = error.span.end.line;
        let hint = hint(&error.code, readable.lines().nth(line - 1).unwrap_or_default());
        fail(Some(line), format!("{}{hint}", error.code))
    })
}

/// Values nested deeper than `depth` stay on one line.
pub fn print(value: &impl Serialize, depth: usize) -> Result<String, Error> {
    let style = ron::ser::PrettyConfig::new().depth_limit(depth).new_line("\n");
    let text = options()
        .to_string_pretty(value, style)
        .map_err(|error| Error::Other(error.to_string()))?;
    Ok(text + "\n")
}
