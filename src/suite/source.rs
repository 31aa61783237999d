//! Where suites and their baselines are found: in the binary, in a file, or in a folder.

use crate::baseline::{self, Answer, Baseline, Curve};
use crate::problem::{Invalid, suggestion};
use crate::suite::file::{FORMAT, Suite};
use crate::suite::identity::problem_hash;
use crate::suite::output;
use crate::suite::sets::{BuiltIn, Set};
use crate::text::error::Error;
use crate::text::files;
use crate::text::syntax;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

const BASELINES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/baselines.rs"));
/// A saved suite carries the numbers of its tables.
const MAX_SUITE_BYTES: u64 = 16 << 20;
const MAX_BASELINE_BYTES: u64 = 64 << 20;

/// The text of a suite, and where it came from.
#[derive(Clone, Debug)]
pub struct Source {
    pub label: String,
    pub path: Option<PathBuf>,
    text: String,
}

fn built_in_baseline(name: &str) -> Result<Option<Baseline>, Error> {
    let text = BASELINES.iter().find(|(own, _)| *own == name);
    text.map(|(_, text)| syntax::parse(&format!("baselines/{name}.ron"), text, baseline::FORMAT))
        .transpose()
}

/// The curve of a built-in suite's baseline.
pub fn built_in_curve(name: &str) -> Option<Curve> {
    match built_in_baseline(name).ok()??.answer {
        Answer::Branch(curve) => Some(curve),
        Answer::Modes(_) => None,
    }
}

/// The eigenvalues that a built-in suite's baseline lists in order.
pub fn built_in_spectrum(name: &str) -> Option<Vec<f64>> {
    match built_in_baseline(name).ok()??.answer {
        Answer::Modes(modes) => Some(modes.spectrum),
        Answer::Branch(_) => None,
    }
}

/// Identifies the problem of the built-in suite of this name, if there is one.
pub fn built_in_problem_hash(name: &str) -> Option<String> {
    Some(problem_hash(&Source::from(BuiltIn::named(name)?).read().ok()?.task()))
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Error {
    let list = known.clone().collect::<Vec<_>>().join(", ");
    Error::Other(format!(
        "no suite or file is named `{name}`{}\nThe suites are: {list}",
        suggestion(name, known)
    ))
}

/// Why no built-in suite has this name.
fn not_built_in(name: &str) -> Error {
    if Set::named(name).is_some() {
        return Error::Other(format!(
            "`{name}` is a set of suites, but one suite is needed here. `eigenbench list {name}` shows them"
        ));
    }
    let suites: Vec<&str> = BuiltIn::every().map(|suite| suite.name).collect();
    let sets = Set::names();
    Error::Other(format!(
        "no suite or file is named `{name}`{}\nThe suites are: {}\nTheir sets are: {}",
        suggestion(name, suites.iter().copied().chain(sets)),
        suites.join(", "),
        sets.join(", ")
    ))
}

impl From<BuiltIn> for Source {
    fn from(BuiltIn { name, text, folder }: BuiltIn) -> Self {
        Self { label: format!("{folder}/{name}.ron"), ..Self::text(text) }
    }
}

impl Source {
    pub fn text(text: &str) -> Self {
        Self { label: "suite".into(), path: None, text: text.trim_start_matches('\u{feff}').into() }
    }

    pub fn file(path: &Path) -> Result<Self, Error> {
        Ok(Self {
            label: path.display().to_string(),
            path: Some(path.into()),
            text: files::read_text(path, MAX_SUITE_BYTES)?,
        })
    }

    pub fn built_in(name: &str) -> Result<Self, Error> {
        BuiltIn::named(name).map(Self::from).ok_or_else(|| not_built_in(name))
    }

    /// A built-in suite's name, or a path.
    pub fn named(name: &str) -> Result<Self, Error> {
        let path = Path::new(name);
        let is_path = path.extension().is_some() || path.components().count() > 1 || path.is_file();
        Self::built_in(name).or_else(|error| if is_path { Self::file(path) } else { Err(error) })
    }

    pub fn in_set(set: Set) -> Vec<Self> {
        set.suites().into_iter().map(Self::from).collect()
    }

    /// What the names of sets, built-in suites and files stand for. A file hides a set of its name.
    fn all_named(names: &[String]) -> Result<Vec<Self>, Error> {
        let mut sources = Vec::new();
        for name in names {
            match Set::named(name).filter(|_| !Path::new(name).is_file()) {
                Some(set) => sources.extend(Self::in_set(set)),
                None => sources.push(Self::named(name)?),
            }
        }
        Ok(sources)
    }

    /// Every suite file in a folder and below, leaving out hidden folders, baselines and results.
    fn in_folder(folder: &Path) -> Result<Vec<Self>, Error> {
        let passed_over = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_output =
                [output::RESULT, output::LOCK].iter().any(|file| entry.path().join(file).exists());
            entry.depth() > 0 && (name.starts_with('.') || name == "baselines" || is_output)
        };
        let mut sources = Vec::new();
        for entry in WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !passed_over(entry))
        {
            let entry =
                entry.map_err(|error| Error::Other(format!("cannot read the suites: {error}")))?;
            if entry.file_type().is_file()
                && entry
                    .path()
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
            {
                sources.push(Self::file(entry.path())?);
            }
        }
        if sources.is_empty() {
            Err(Error::in_file(folder, "this folder holds no .ron file"))
        } else {
            Ok(sources)
        }
    }

    /// The suites with these names, from a folder or else the built-in ones. With no name, they are all of
    /// the folder's, or else the paper's. Their problems have not been checked.
    pub fn select(names: &[String], folder: Option<&Path>) -> Result<Vec<(Self, Suite)>, Error> {
        let sources = match folder {
            Some(folder) => Self::in_folder(folder)?,
            None if names.is_empty() => Self::in_set(Set::default()),
            None => Self::all_named(names)?,
        };
        let mut suites: Vec<(Self, Suite)> = Vec::new();
        for source in sources {
            let suite = source.read()?;
            match suites
                .iter()
                .find(|(_, other)| other.name.to_lowercase() == suite.name.to_lowercase())
            {
                Some((other, _)) if other.label == source.label => {}
                Some((other, _)) => {
                    return Err(source.locate(&Invalid::new(
                        "name",
                        format!("{} has the same name", other.label),
                    )));
                }
                None => suites.push((source, suite)),
            }
        }
        if folder.is_some() && !names.is_empty() {
            if let Some(name) =
                names.iter().find(|name| suites.iter().all(|(_, suite)| suite.name != **name))
            {
                return Err(unknown(name, suites.iter().map(|(_, suite)| suite.name.as_str())));
            }
            suites.retain(|(_, suite)| names.contains(&suite.name));
        }
        Ok(suites)
    }

    pub fn is_built_in(&self) -> bool {
        BuiltIn::every().any(|suite| suite.text == self.text)
    }

    pub fn locate(&self, invalid: &Invalid) -> Error {
        syntax::locate(&self.label, &self.text, invalid)
    }

    /// Reads the suite. Its problem is checked later, once its profile and constants are settled.
    pub fn read(&self) -> Result<Suite, Error> {
        let mut suite: Suite = syntax::parse(&self.label, &self.text, FORMAT)?;
        suite.read_tables(self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")))?;
        suite.check_name().and(suite.draw_missing()).map_err(|invalid| self.locate(&invalid))?;
        Ok(suite)
    }

    /// Checks the problem of a suite that was read from here.
    pub fn validate(&self, suite: &Suite) -> Result<(), Error> {
        suite.task().validate().map_err(|invalid| self.locate(&invalid))
    }

    /// Reads the suite and checks its problem.
    pub fn parse(&self) -> Result<Suite, Error> {
        let suite = self.read()?;
        self.validate(&suite)?;
        Ok(suite)
    }

    /// The nearest `baselines` folder: beside the suite's file, or up to two folders higher.
    pub fn baseline_folders(&self) -> Vec<PathBuf> {
        let path = self.path.as_deref().and_then(|path| std::path::absolute(path).ok());
        path.iter()
            .flat_map(|path| path.ancestors().skip(1).take(3))
            .map(|folder| folder.join("baselines"))
            .collect()
    }

    /// The suite's baseline, if it names a method: an instance's own, or one from a file nearby, or the built-in one.
    pub fn baseline(&self, suite: &Suite) -> Result<Option<Baseline>, Error> {
        let Some(method) = &suite.baseline else { return Ok(None) };
        if suite.instance.is_some() {
            let solved = method.solve(&suite.task()).map_err(|invalid| self.locate(&invalid))?;
            return Ok(Some(Baseline::new(problem_hash(&suite.task()), method.clone(), solved)));
        }
        let mut paths = self
            .baseline_folders()
            .into_iter()
            .map(|folder| folder.join(format!("{}.ron", suite.name)));
        let baseline = match paths.find(|path| path.is_file()) {
            Some(path) => Some(read_baseline(&path)?),
            None => built_in_baseline(&suite.name)?,
        };
        let cause = format!(
            "there is no baselines/{}.ron. Make it with `eigenbench baseline {}`, or remove this field",
            suite.name, self.label
        );
        baseline.map(Some).ok_or_else(|| self.locate(&Invalid::new("baseline", cause)))
    }
}

impl Suite {
    /// Reads the text of a suite file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Source::text(text).parse()
    }

    /// Reads a suite file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Source::file(path.as_ref())?.parse()
    }
}

pub fn read_baseline(path: &Path) -> Result<Baseline, Error> {
    syntax::parse(
        &path.display().to_string(),
        &files::read_text(path, MAX_BASELINE_BYTES)?,
        baseline::FORMAT,
    )
}
