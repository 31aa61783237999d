//! The built-in suites, in their sets.

/// A suite that is embedded in the program.
#[derive(Clone, Copy)]
pub struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
    /// Where its file lies in the repository.
    pub folder: &'static str,
}

const PAPER: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/paper.rs"));
const FIELD: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/field.rs"));
const FRONTIER: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/frontier.rs"));

/// Built-in suites that one name stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Set {
    /// Those of Simonnet and Chekroun.
    #[default]
    Paper,
    /// Those by which other neural eigensolvers are measured.
    Field,
    /// Open problems, in which every axis matters.
    Frontier,
    /// Those that eigenbench passes: the paper's and the field's.
    All,
}

impl Set {
    const NAMED: [(&str, Self); 4] = [
        ("paper", Self::Paper),
        ("field", Self::Field),
        ("frontier", Self::Frontier),
        ("all", Self::All),
    ];

    pub fn names() -> [&'static str; 4] {
        Self::NAMED.map(|(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|(own, _)| *own == name).map(|(_, set)| set)
    }

    pub fn suites(self) -> Vec<BuiltIn> {
        let in_folder = |folder, files: &[(&'static str, &'static str)]| {
            files.iter().map(|&(name, text)| BuiltIn { name, text, folder }).collect()
        };
        match self {
            Self::Paper => in_folder("suites", PAPER),
            Self::Field => in_folder("suites/field", FIELD),
            Self::Frontier => in_folder("suites/frontier", FRONTIER),
            Self::All => [Self::Paper.suites(), Self::Field.suites()].concat(),
        }
    }
}

impl BuiltIn {
    pub fn every() -> impl Iterator<Item = Self> {
        [Set::All, Set::Frontier].into_iter().flat_map(Set::suites)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::every().find(|suite| suite.name == name)
    }
}
