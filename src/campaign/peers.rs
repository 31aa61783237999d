//! The peers of a board. Each is one file, which names the suites that it takes in a comment: `# suites: paper helium`.

use crate::suite::sets::Set;
use crate::text::error::Error;
use crate::text::files;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf, absolute};
use walkdir::WalkDir;

const HEADING: &str = "suites:";
const MAX_BYTES: u64 = 1 << 20;

pub struct Peer {
    /// That of its file.
    pub name: String,
    path: PathBuf,
    /// Names of suites and of sets.
    takes: Vec<String>,
}

/// The names on all the comment lines that list some.
fn listed(text: &str) -> Vec<String> {
    let comments =
        text.lines().filter_map(|line| line.strip_prefix('#').or(line.strip_prefix("//")));
    let lists = comments.filter_map(|comment| comment.trim_start().strip_prefix(HEADING));
    lists
        .flat_map(|list| list.split([' ', '\t', ',']))
        .filter(|name| !name.is_empty())
        .map(String::from)
        .collect()
}

impl Peer {
    /// Those directly in a folder. A file that names no suite, or is no text, is no peer.
    pub fn find(folder: &Path) -> Result<Vec<Self>, Error> {
        let mut peers: Vec<Self> = Vec::new();
        for entry in WalkDir::new(folder).max_depth(1).follow_links(true).sort_by_file_name() {
            let path = entry
                .map_err(|error| Error::Other(format!("cannot read the peers: {error}")))?
                .into_path();
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let takes =
                files::read_text(&path, MAX_BYTES).map(|text| listed(&text)).unwrap_or_default();
            if !takes.is_empty() && !name.starts_with('.') {
                peers.push(Self {
                    name,
                    path: absolute(&path).map_err(Error::io("find", &path))?,
                    takes,
                });
            }
        }
        Ok(peers)
    }

    pub fn takes(&self, suite: &str) -> bool {
        let holds = |set: Set| set.suites().iter().any(|own| own.name == suite);
        self.takes.iter().any(|name| name == suite || Set::named(name).is_some_and(holds))
    }

    /// A Python file is given to `python`, and any other is run as it is.
    pub fn command(&self, python: &OsStr) -> Vec<OsString> {
        let is_python = self.path.extension().is_some_and(|extension| extension == "py");
        is_python.then(|| python.into()).into_iter().chain([self.path.clone().into()]).collect()
    }
}
