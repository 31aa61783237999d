//! Reading and writing RON, with errors that give the line and the cause.

use crate::problem::{Invalid, suggestion};
use crate::text::error::{Error, newer_format};
use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

const MAX_NESTING: usize = 32;
const NAMED_FORMS: [&str; 2] = ["Each", "Diagonal"];

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// The text with its comments blanked, at the same offsets, and how deeply its brackets nest. Outside
/// strings, the minus signs and spaces of a word processor become plain.
fn strip(text: &str) -> (String, usize) {
    let (mut code, mut rest) = (String::with_capacity(text.len()), text);
    let (mut in_string, mut depth, mut deepest) = (false, 0usize, 0);
    while let Some(c) = rest.chars().next() {
        let comment = match (in_string, rest.get(..2)) {
            (false, Some("//")) => rest.find('\n').unwrap_or(rest.len()),
            (false, Some("/*")) => block_comment_len(rest),
            _ => 0,
        };
        let escaped = if in_string && c == '\\' {
            rest[1..].chars().next().map_or(0, char::len_utf8)
        } else {
            0
        };
        let (taken, later) =
            rest.split_at(if comment > 0 { comment } else { c.len_utf8() + escaped });
        match c {
            _ if comment > 0 => code.extend(taken.chars().map(|c| if c == '\n' { c } else { ' ' })),
            '−' | '–' if !in_string => code.push('-'),
            '\u{a0}' | '\u{202f}' | '\u{200b}' if !in_string => code.push(' '),
            _ => code.push_str(taken),
        }
        match c {
            '"' => in_string = !in_string,
            '(' | '[' | '{' if !in_string => depth += 1,
            ')' | ']' | '}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        (rest, deepest) = (later, deepest.max(depth));
    }
    (code, deepest)
}

/// Block comments nest.
fn block_comment_len(text: &str) -> usize {
    let (mut open, mut at) = (0, 0);
    while at < text.len() {
        let change = match text.as_bytes()[at..] {
            [b'/', b'*', ..] => 1,
            [b'*', b'/', ..] => -1,
            _ => 0,
        };
        (open, at) = (open + change, at + if change == 0 { 1 } else { 2 });
        if open == 0 {
            break;
        }
    }
    at
}

/// A value that may take several forms is handed over by RON without its name. So `Each(…)` is
/// rewritten as `(Each:…)`, which keeps the name, and the lines.
fn with_names_as_fields(code: &str) -> String {
    let mut rewritten = String::with_capacity(code.len());
    let mut in_string = false;
    let mut characters = code.chars();
    while let Some(c) = characters.next() {
        let before = if c == '(' && !in_string { rewritten.trim_end() } else { "" };
        let is_last_word = |name: &&str| {
            before.strip_suffix(*name).is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
        };
        if let Some(name) = NAMED_FORMS.into_iter().find(is_last_word) {
            rewritten.insert(before.len() - name.len(), '(');
            rewritten.push(':');
            continue;
        }
        rewritten.push(c);
        match c {
            '"' => in_string = !in_string,
            '\\' if in_string => rewritten.extend(characters.next()),
            _ => {}
        }
    }
    rewritten
}

/// Where `name:` first stands in code.
fn field_offset(code: &str, name: &str) -> Option<usize> {
    let starts_word = |at: usize| !code[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
    code.match_indices(name)
        .map(|(at, _)| at)
        .find(|at| starts_word(*at) && code[at + name.len()..].trim_start().starts_with(':'))
}

/// The error for a value that is well formed but makes no sense, at the line where it stands.
pub fn locate(file: &str, text: &str, invalid: &Invalid) -> Error {
    let (code, _) = strip(text);
    let field = field_offset(&code, &invalid.field);
    let quoted = |expression: &String| {
        code[field.unwrap_or(0)..]
            .find(&format!("\"{expression}\""))
            .map(|at| at + field.unwrap_or(0))
    };
    let offset =
        invalid.text.as_ref().and_then(quoted).or(field).or_else(|| field_offset(&code, "recipe"));
    let line = offset.map(|offset| 1 + code[..offset].matches('\n').count());
    let context = invalid
        .text
        .as_ref()
        .filter(|text| text.len() <= 120 && !invalid.cause.contains(*text))
        .map(|text| format!(" (in {text:?})"));
    Error::Input {
        file: file.into(),
        line,
        cause: format!("{invalid}{}", context.unwrap_or_default()),
    }
}

/// Reads a file whose `format` field, if it has one, is at most `newest`.
pub fn parse<T: DeserializeOwned>(file: &str, text: &str, newest: u32) -> Result<T, Error> {
    let fail = |line: Option<usize>, cause: String| Error::Input { file: file.into(), line, cause };
    let (code, nesting) = strip(text);
    if code.trim().is_empty() {
        return Err(fail(None, "the file is empty".into()));
    }
    if nesting > MAX_NESTING {
        return Err(fail(None, format!("brackets nest deeper than the limit of {MAX_NESTING}")));
    }
    // A later format may have fields that are unknown here, so its number is looked at first.
    let digits = |at: usize| {
        code[at..]
            .split(':')
            .nth(1)?
            .trim_start()
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    };
    if let Some(cause) = field_offset(&code, "format")
        .and_then(digits)
        .and_then(|format| newer_format(format, newest))
    {
        return Err(fail(None, cause));
    }
    options().from_str(&with_names_as_fields(&code)).map_err(|error| {
        let line = error.span.end.line;
        let hint = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. }
            | ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                suggestion(found, expected.iter().copied())
            }
            _ if code
                .lines()
                .nth(line - 1)
                .is_some_and(|line| line.contains(['“', '”', '„', '\''])) =>
            {
                "; write text in straight double quotes".into()
            }
            _ => String::new(),
        };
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
