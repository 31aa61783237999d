//! What an entry hands in, and the reading of `answer.json`.

use num_complex::Complex64;
use serde_json::Value;
use std::path::{Path, PathBuf};

pub const ANSWER: &str = "answer.json";
/// Of one command.
pub const MAX_ANSWERS: usize = 100;
const LONGEST_NAME: usize = 200;
const LONGEST_REMARK: usize = 2000;

#[derive(Clone, Default)]
pub struct EntryAnswer {
    pub solver: String,
    pub version: Option<String>,
    pub settings: Option<String>,
    /// The time that the entry itself states, and on which machine.
    pub seconds: Option<f64>,
    pub machine: Option<String>,
    pub problem_hash: Option<String>,
    pub eigenvalues: Vec<Complex64>,
    /// Each amplitude with its λ.
    pub branch: Vec<(f64, f64)>,
    pub bifurcations: Vec<(f64, f64)>,
    /// Each mode's values at the task's points, in the order of the eigenvalues.
    pub modes: Option<Vec<Vec<Complex64>>>,
}

/// The folder of an answer that a command hands in while it goes on, counted from 1.
pub fn numbered(folder: &Path, number: usize) -> PathBuf {
    folder.join(number.to_string())
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. They become null, so that the message can name the value.
fn without_bare_words(text: &str) -> String {
    const WORDS: [&str; 7] = ["NaN", "-nan", "nan", "-Infinity", "Infinity", "-inf", "inf"];
    let (mut plain, mut rest, mut in_string) = (String::new(), text, false);
    while let Some(first) = rest.chars().next() {
        if let Some(word) = WORDS.iter().find(|word| !in_string && rest.starts_with(**word)) {
            plain += "null";
            rest = &rest[word.len()..];
            continue;
        }
        let escaped = rest.chars().nth(1).filter(|_| first == '\\');
        let length = first.len_utf8() + escaped.map_or(0, char::len_utf8);
        in_string ^= first == '"';
        plain += &rest[..length];
        rest = &rest[length..];
    }
    plain
}

/// NaN for null.
fn number(value: &Value, name: &str) -> Result<f64, String> {
    match value {
        Value::Null => Ok(f64::NAN),
        _ => value.as_f64().ok_or_else(|| format!("{name} is {value}, which is not a number")),
    }
}

fn field(object: &Value, key: &str, name: &str) -> Result<f64, String> {
    let value = object.get(key).ok_or_else(|| format!("{name} has no `{key}`"))?;
    number(value, &format!("`{key}` of {name}"))
}

/// `{"re": …, "im": …}`, or a real number.
fn eigenvalue(value: &Value, place: usize) -> Result<Complex64, String> {
    let name = format!("eigenvalue {place}");
    match value {
        Value::Object(parts) if parts.contains_key("im") => {
            Ok(Complex64::new(field(value, "re", &name)?, field(value, "im", &name)?))
        }
        Value::Object(_) | Value::Array(_) => field(value, "re", &name).map(Complex64::from),
        _ => number(value, &name).map(Complex64::from),
    }
}

fn branch_point(value: &Value, place: usize) -> Result<(f64, f64), String> {
    let name = format!("point {place} of the branch");
    Ok((field(value, "amplitude", &name)?, field(value, "lambda", &name)?))
}

fn bifurcation(value: &Value, place: usize) -> Result<(f64, f64), String> {
    let name = format!("bifurcation {place}");
    Ok((field(value, "amplitude", &name)?, field(value, "lambda", &name)?))
}

/// Any value, as text. An object is a list of its fields.
fn remark(value: &Value) -> Option<String> {
    let text = match value {
        Value::Null => return None,
        Value::String(text) => text.clone(),
        Value::Object(fields) => {
            let field = |(name, own): (&String, &Value)| Some(format!("{name} = {}", remark(own)?));
            fields.iter().filter_map(field).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    };
    Some(text.chars().take(LONGEST_REMARK).collect())
}

fn list<T>(
    answer: &Value,
    key: &str,
    entry: fn(&Value, usize) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    match &answer[key] {
        Value::Null => Ok(Vec::new()),
        Value::Array(entries) => {
            entries.iter().zip(1..).map(|(value, at)| entry(value, at)).collect()
        }
        _ => Err(format!("`{key}` must be a list")),
    }
}

fn optional_text(answer: &Value, key: &str) -> Result<Option<String>, String> {
    match &answer[key] {
        Value::Null => Ok(None),
        Value::String(text) if text.chars().count() <= LONGEST_NAME => Ok(Some(text.trim().into())),
        _ => Err(format!("`{key}` must be a text of at most {LONGEST_NAME} characters")),
    }
}

fn seconds(answer: &Value) -> Result<Option<f64>, String> {
    match &answer["seconds"] {
        Value::Null => Ok(None),
        stated => (stated.as_f64().filter(|seconds| *seconds >= 0.0).map(Some))
            .ok_or_else(|| format!("`seconds` is {stated}, which is not a time")),
    }
}

impl EntryAnswer {
    /// Reads the text of `answer.json`. Fields that it does not know are passed over.
    pub fn parse(text: &str) -> Result<Self, String> {
        let answer: Value = serde_json::from_str(&without_bare_words(text))
            .map_err(|error| format!("it is not JSON: {error}"))?;
        let solver = optional_text(&answer, "solver")?.filter(|name| !name.is_empty());
        Ok(Self {
            solver: solver.ok_or(r#"it needs the solver's name, as in {"solver": "mine", …}"#)?,
            version: remark(&answer["version"]),
            settings: remark(&answer["settings"]),
            seconds: seconds(&answer)?,
            machine: optional_text(&answer, "machine")?,
            problem_hash: optional_text(&answer, "problem_hash")?
                .or(optional_text(&answer, "hash")?),
            eigenvalues: list(&answer, "eigenvalues", eigenvalue)?,
            branch: list(&answer, "branch", branch_point)?,
            bifurcations: list(&answer, "bifurcations", bifurcation)?,
            modes: None,
        })
    }
}
