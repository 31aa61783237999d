//! A table of text, for a terminal or Markdown. Cells stay text in each.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TextTable {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// Text in which Markdown sees no markup.
pub fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '$' | '~' | '>' => format!("\\{c}"),
        _ if c.is_control() => " ".into(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

impl TextTable {
    /// Columns that are empty throughout are left out.
    pub fn new(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let rows: Vec<Vec<String>> = rows.into_iter().collect();
        let used: Vec<usize> = (0..header.len())
            .filter(|column| rows.iter().any(|row| !row[*column].is_empty()))
            .collect();
        let rows = rows
            .iter()
            .map(|row| used.iter().map(|column| row[*column].clone()).collect())
            .collect();
        Self { header: used.iter().map(|column| header[*column].into()).collect(), rows }
    }

    pub(super) fn lines(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let lines: Vec<Vec<String>> = [&self.header]
            .into_iter()
            .chain(&self.rows)
            .map(|row| row.iter().map(|cell| escape(cell)).collect())
            .collect();
        let width = |column: usize| {
            lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        lines
            .iter()
            .map(|line| {
                line.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect()
            })
            .collect()
    }

    /// Nothing if there is no row.
    pub fn plain(&self) -> String {
        let lines = self.lines(|cell| cell.replace(char::is_control, " "));
        lines
            .iter()
            .filter(|_| !self.rows.is_empty())
            .map(|line| format!("{}\n", line.join("  ").trim_end()))
            .collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.lines(markdown_text);
        lines.insert(1, lines[0].iter().map(|cell| "-".repeat(cell.chars().count())).collect());
        lines
            .iter()
            .filter(|_| !self.rows.is_empty())
            .map(|line| format!("| {} |\n", line.join(" | ")))
            .collect()
    }
}
