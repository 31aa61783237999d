//! Tables for LaTeX. They need no package, so any document can `\input` them.

use super::table::TextTable;

/// A float cannot be broken, so it holds no more rows than a page does.
const ROWS_PER_FLOAT: usize = 45;
/// LaTeX stops with an error when too many floats wait for a page.
const FLOATS_BETWEEN_FLUSHES: usize = 8;

/// From α to ω, in the order of Unicode.
const GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
/// The letters beyond ASCII that LaTeX's default fonts have.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿČčŁłŐőŒœŘřŠšŰűŽž";

fn escaped(c: char) -> String {
    match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' | '^' => format!("\\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        // At the start of a row, these would be read as part of the line break before it.
        '[' | '*' => format!("{{{c}}}"),
        'α'..='ω' => {
            format!("${}$", GREEK.split(' ').nth(c as usize - 'α' as usize).unwrap_or_default())
        }
        '²' => "$^2$".into(),
        '±' => "$\\pm$".into(),
        '−' => "$-$".into(),
        '–' => "--".into(),
        _ if c.is_control() => " ".into(),
        _ if c.is_ascii() || ACCENTED.contains(c) => c.to_string(),
        // pdfLaTeX stops at a character that it has no glyph for.
        _ => format!("(U+{:04X})", c as u32),
    }
}

fn text(text: &str) -> String {
    text.chars().map(escaped).collect()
}

fn floats(caption: &str, table: &TextTable) -> Vec<String> {
    let lines: Vec<String> =
        table.lines(text).iter().map(|line| format!("{} \\\\\n", line.join(" & "))).collect();
    let (caption, columns, head) = (text(caption), "l".repeat(table.header.len()), &lines[0]);
    let float = |(part, rows): (usize, &[String])| {
        let (more, body) = (if part == 0 { "" } else { ", continued" }, rows.concat());
        format!(
            "\\begin{{table}}[htbp]\n\\caption{{{caption}{more}}}\n\\scriptsize\\setlength{{\\tabcolsep}}{{3pt}}\n\
             \\begin{{tabular}}{{{columns}}}\n\\hline\n{head}\\hline\n{body}\\hline\n\\end{{tabular}}\n\\end{{table}}\n\n"
        )
    };
    lines[1..].chunks(ROWS_PER_FLOAT).enumerate().map(float).collect()
}

/// Each table under its caption. One without rows is left out.
pub fn tables(captioned: impl IntoIterator<Item = (String, TextTable)>) -> String {
    let floats: Vec<String> =
        captioned.into_iter().flat_map(|(caption, table)| floats(&caption, &table)).collect();
    let groups: Vec<String> = floats.chunks(FLOATS_BETWEEN_FLUSHES).map(<[_]>::concat).collect();
    groups.join("\\clearpage\n\n")
}
