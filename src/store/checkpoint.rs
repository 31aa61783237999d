//! An unfinished run, on disk: a line with the format and a checksum, and then CBOR, which keeps every
//! bit of a float and names its fields, so that later releases can read it.

use crate::solver::State;
use crate::store::history::History;
use crate::suite::options::Profile;
use crate::suite::prepared::Prepared;
use crate::suite::recipe::Recipe;
use crate::text::digest;
use crate::text::error::{Error, newer_format};
use crate::text::files;
use serde::{Deserialize, Serialize};
use std::path::Path;

const FORMAT: u32 = 1;
const MAGIC: &str = "eigenbench-checkpoint";
const DAMAGED: &str = "the checkpoint is damaged";
const GOING_ON: &str = "To go on with it, give the flags that it began with, and its own suite or the suite.ron beside it. ";

/// What must be the same for a run to go on from a checkpoint.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    pub suite: String,
    pub task_hash: String,
    pub written_recipe: Recipe,
    pub profile: Profile,
    pub seed: u64,
    pub engine: String,
}

/// A run that would go on from a checkpoint.
pub struct Successor<'a> {
    pub identity: Identity,
    pub prepared: &'a Prepared,
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub identity: Identity,
    /// With the defaults as they were, which a later release may choose differently.
    pub recipe: Recipe,
    pub state: State,
    pub history: History,
    pub seconds: f64,
}

impl Checkpoint {
    /// What it is from, if that is not the run that would go on from it.
    fn difference(&self, Successor { identity: wanted, prepared }: &Successor) -> Option<String> {
        let own = &self.identity;
        [
            (own.suite != wanted.suite, format!("the suite {:?}", own.suite)),
            (
                own.task_hash != wanted.task_hash && own.profile == wanted.profile,
                "a different problem".into(),
            ),
            (own.seed != wanted.seed, format!("seed {}, not {}", own.seed, wanted.seed)),
            (own.profile != wanted.profile, format!("the {} profile", own.profile)),
            (!prepared.continues(&own.written_recipe, &self.recipe), "a different recipe".into()),
            (
                own.engine != wanted.engine,
                format!("the {} engine, not {}", own.engine, wanted.engine),
            ),
        ]
        .into_iter()
        .find_map(|(differs, what)| differs.then_some(what))
    }

    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let mut body = Vec::new();
        ciborium::into_writer(self, &mut body).map_err(|error| Error::in_file(path, error))?;
        files::write(
            path,
            [format!("{MAGIC} {FORMAT} {}\n", digest(&body)).into_bytes(), body].concat(),
        )
    }

    pub fn load(path: &Path, wanted: &Successor) -> Result<Self, Error> {
        Self::read(path, wanted)?.map_err(|cause| {
            let going_on = if cause.starts_with(DAMAGED) { "" } else { GOING_ON };
            Error::in_file(
                path,
                format!("{cause}. {going_on}To start afresh, run without --resume"),
            )
        })
    }

    /// Renames a checkpoint that `load` would refuse as damaged or foreign, and says so.
    pub fn set_aside_if_unfit(path: &Path, wanted: &Successor) -> Result<Option<String>, Error> {
        let Err(cause) = Self::read(path, wanted)? else { return Ok(None) };
        let aside = path.with_extension("old");
        std::fs::rename(path, &aside).map_err(Error::io("write", &aside))?;
        Ok(Some(format!("{cause}, so it is set aside as {}", aside.display())))
    }

    /// The checkpoint, or why this run cannot go on from it.
    fn read(path: &Path, wanted: &Successor) -> Result<Result<Self, String>, Error> {
        let bytes = files::read(path, 1 << 30)?;
        let (header, body) =
            bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').map_or(0, |end| end + 1));
        let header = String::from_utf8_lossy(header);
        let words: Vec<&str> = header.split_whitespace().collect();
        if let Some(cause) =
            words.get(1).and_then(|format| newer_format(format.parse().ok()?, FORMAT))
        {
            return Err(Error::in_file(path, cause));
        }
        if !matches!(words[..], [MAGIC, _, checksum] if checksum == digest(body)) {
            return Ok(Err(DAMAGED.into()));
        }
        Ok(match ciborium::from_reader::<Self, _>(body) {
            Err(error) => Err(format!("{DAMAGED} ({error})")),
            Ok(checkpoint) => match checkpoint.difference(wanted) {
                Some(what) => Err(format!("the checkpoint is from {what}")),
                None => Ok(checkpoint),
            },
        })
    }
}
