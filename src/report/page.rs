//! The report's pages, each in HTML and in Markdown, from templates that escape every value.

use super::article::Questions;
use super::table::{TextTable, markdown_text};
use super::{Run, claims, field, tables, walks};
use crate::store::result::RunResult;
use crate::suite::options::TUNED;
use crate::text::error::Error;
use minijinja::value::ViaDeserialize;
use minijinja::{Environment, Value, context};
use serde::Serialize;

const TEMPLATES: [(&str, &str); 7] = [
    ("frame.html", include_str!("templates/frame.html")),
    ("parts.html", include_str!("templates/parts.html")),
    ("parts.md", include_str!("templates/parts.md")),
    ("article.md", include_str!("templates/article.md")),
    ("figures.md", include_str!("templates/figures.md")),
    ("plate.md", include_str!("templates/plate.md")),
    ("prose.html", include_str!("templates/prose.html")),
];

#[derive(Clone, Serialize)]
pub struct Picture {
    pub title: String,
    pub path: String,
}

#[derive(Serialize)]
pub struct Illustration {
    /// That of its figure.
    pub name: String,
    pub caption: String,
    pub pictures: Vec<Picture>,
}

#[derive(Default, Serialize)]
pub struct Section {
    pub anchor: String,
    pub name: String,
    pub label: String,
    /// An entry's solver, or a recipe other than the suite's own.
    pub by: Option<String>,
    pub title: String,
    /// Its profile and seed, which tell it from other runs of the same title.
    pub setting: String,
    /// Given when the report holds more than one group of runs.
    pub group: Option<String>,
    pub verdict: String,
    pub notes: Vec<String>,
    pub tables: Vec<TextTable>,
    pub illustrations: Vec<Illustration>,
    /// Named facts about how the run was made.
    pub facts: Vec<(&'static str, String)>,
}

/// How the run was made.
fn facts(run: &Run, command: String) -> Vec<(&'static str, String)> {
    let result = &run.result;
    let RunResult { steps, seconds, fingerprint, .. } = result;
    let build =
        format!("eigenbench {}, commit {}", result.provenance.version, result.provenance.commit);
    let mut facts: Vec<_> =
        result.baseline.iter().map(|baseline| ("Baseline", baseline.clone())).collect();
    if let Some(entry) = &result.entry {
        facts.extend(entry.command.iter().map(|command| ("Command", command.clone())));
        facts.extend(seconds.is_finite().then(|| ("Time", format!("{seconds:.1} s"))));
        facts.extend([("Machine", result.machine()), ("Scored by", build)]);
        return facts;
    }
    facts.extend(result.about_recipe.iter().map(|about| ("Recipe", about.clone())));
    facts.extend(result.method.map(|method| ("Method", method.to_string())));
    let trained = result.parameters.filter(|_| !result.is_untrained());
    facts.extend(trained.map(|count| ("Network", format!("{count} parameters"))));
    facts.extend([
        ("Run", format!("{steps} steps in {seconds:.1} s, fingerprint {fingerprint}")),
        ("Machine", result.machine()),
        ("Build", build),
        ("To repeat", command),
    ]);
    facts
}

impl Section {
    /// `command` repeats the run.
    pub fn of(run: &Run, command: String) -> Self {
        let result = &run.result;
        let recipe = (result.recipe != TUNED).then(|| format!("{} recipe", result.recipe));
        let recipe = recipe
            .or_else(|| result.engine.starts_with("dfdx").then(|| format!("on {}", result.engine)));
        let tables = [tables::errors(result), tables::marks(result)]
            .into_iter()
            .chain(tables::answer(result))
            .filter(|table| !table.rows.is_empty())
            .collect();
        Self {
            name: result.suite.clone(),
            label: run.label(),
            by: result.entry.as_ref().map(|_| run.solver()).or(recipe),
            title: result.title.clone(),
            setting: format!("{}, seed {}", result.profile, result.seed),
            verdict: result.verdict(),
            notes: result.notes.clone(),
            tables,
            facts: facts(run, command),
            ..Self::default()
        }
    }
}

/// The replication's own page, and the figures that do not stand on it.
#[derive(Serialize)]
pub struct Article {
    pub summary: Vec<String>,
    pub claims: Vec<claims::Row>,
    pub plates: Vec<Illustration>,
    pub other_plates: Vec<Illustration>,
    pub questions: Questions,
}

/// The other parts of a report.
#[derive(Serialize)]
pub struct Contents {
    pub walks: Vec<Section>,
    pub field: TextTable,
    pub board: Option<Section>,
    /// Which releases and machines made the runs.
    pub origin: String,
    pub overview: Section,
    /// One for each run.
    pub sections: Vec<Section>,
}

/// Keeps each number such as 1e-3, and each equation, on one line. It changes characters, so it is not for users' text.
fn unbroken(text: &str) -> String {
    let mut kept = String::new();
    for piece in text.split_inclusive("e-") {
        let mantissa = piece.strip_suffix("e-").filter(|rest| rest.ends_with(char::is_numeric));
        kept += &mantissa.map_or(piece.into(), |mantissa| format!("{mantissa}e−"));
    }
    kept.replace(" = ", "\u{a0}=\u{a0}")
}

pub fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.add_filter("text", |text: String| markdown_text(&text));
    environment.add_filter("unbroken", unbroken);
    environment.add_filter("table", |table: ViaDeserialize<TextTable>| table.markdown());
    environment.set_loader(|name| {
        Ok(TEMPLATES.iter().find(|(own, _)| *own == name).map(|(_, text)| text.to_string()))
    });
    environment
        .add_global("style", Value::from_safe_string(include_str!("templates/style.css").into()));
    environment
}

/// A file's name and its text.
type File = (String, String);
type Rendered = Result<[File; 2], minijinja::Error>;

/// The page `name`, with these of the parts `walks`, `field`, `board` and `runs`.
fn of_parts(name: &str, parts: &[&str], contents: &Contents) -> Rendered {
    let values = context! {
        parts, is_main => name == "report", walk_key => walks::KEY, field_key => field::KEY,
        ..Value::from_serialize(contents)
    };
    let file = |ending: &str| {
        let text = environment().get_template(&format!("parts.{ending}"))?.render(&values)?;
        Ok::<_, minijinja::Error>((format!("{name}.{ending}"), text))
    };
    Ok([file("html")?, file("md")?])
}

/// The page `name`, whose template is in Markdown alone. It holds no text of a user's.
fn of_prose(name: &str, template: &str, values: &Value) -> Rendered {
    let environment = environment();
    let markdown = |ending: &str| {
        environment.get_template(template)?.render(context! { ending, ..values.clone() })
    };
    let (source, mut html) = (markdown("html")?, String::new());
    let events = pulldown_cmark::Parser::new_ext(&source, pulldown_cmark::Options::ENABLE_TABLES);
    pulldown_cmark::html::push_html(&mut html, events);
    let html = environment.get_template("prose.html")?.render(context! { html })?;
    Ok([(format!("{name}.html"), html), (format!("{name}.md"), markdown("md")?)])
}

/// With an article, every other part gets a page of its own. Without one, they share `report`.
pub fn render(article: Option<&Article>, contents: &Contents) -> Result<Vec<File>, Error> {
    let present = [
        ("walks", !contents.walks.is_empty()),
        ("field", !contents.field.rows.is_empty()),
        ("board", contents.board.is_some()),
        ("runs", true),
    ];
    let parts: Vec<&str> = present.into_iter().filter(|own| own.1).map(|own| own.0).collect();
    let mut pages = Vec::new();
    if let Some(article) = article {
        let values = context! { parts, ..Value::from_serialize(article) };
        pages.push(of_prose("report", "article.md", &values));
        pages.extend(
            (!article.other_plates.is_empty()).then(|| of_prose("figures", "figures.md", &values)),
        );
        pages.extend(parts.iter().map(|part| of_parts(part, &[part], contents)));
    } else {
        pages.push(of_parts("report", &parts, contents));
    }
    let pages: Result<Vec<_>, _> = pages.into_iter().collect();
    Ok(pages.map_err(|error| Error::Other(error.to_string()))?.concat())
}

#[cfg(test)]
mod tests {
    use super::unbroken;

    #[test]
    fn only_the_hyphen_of_an_exponent_becomes_a_minus() {
        assert_eq!(unbroken("three-well: 1e-3 to 2.6e-12"), "three-well: 1e−3 to 2.6e−12");
        assert_eq!(unbroken("ε = 0.1"), "ε\u{a0}=\u{a0}0.1");
    }
}
