//! A task, for a solver in the same process.

use super::order::Order;
use super::packing::{pack, unpack};
use super::solved::Solved;
use crate::baseline;
use crate::entry::{EntryAnswer, Posed, score_answer};
use crate::run::{Silent, on_threads};
use crate::store::outcome::Outcome;
use crate::suite::checks;
use crate::suite::file::{self, Suite};
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::syntax;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// All that a task read from files, which may have changed or gone by the time that it is unpacked.
#[derive(Serialize, Deserialize)]
struct Inputs {
    /// As a file has it, with the numbers of its tables, and with the profile and constants settled.
    suite: String,
    baseline: Option<String>,
    profile: Profile,
    as_built_in: bool,
    notes: Vec<String>,
}

impl Inputs {
    fn of(prepared: &Prepared) -> Result<Self, Error> {
        Ok(Self {
            suite: syntax::print(&prepared.suite, 0)?,
            baseline: prepared.baseline.as_ref().map(|own| syntax::print(own, 0)).transpose()?,
            profile: prepared.profile,
            as_built_in: prepared.as_built_in,
            notes: prepared.notes.clone(),
        })
    }

    fn prepare(self) -> Result<Prepared, Error> {
        let Self { suite, baseline, profile, as_built_in, notes } = self;
        let suite: Suite = syntax::parse("suite", &suite, file::FORMAT)?;
        let baseline =
            baseline.map(|text| syntax::parse("baseline", &text, baseline::FORMAT)).transpose()?;
        // A suite that names a baseline would have its file looked for.
        let mut unchecked = suite.clone();
        checks::drop_baseline(&mut unchecked);
        let options = Options { profile, ..Options::default() };
        let planned = Prepared::new(&Source::text(""), &unchecked, &options)?;
        Ok(Prepared { suite, baseline, as_built_in, notes, ..planned })
    }
}

pub struct Task(Posed);

impl Task {
    pub fn new(order: &Order) -> Result<Self, Error> {
        on_threads(None, || Posed::new(order.prepare(&order.options()?)?)).map(Self)
    }

    /// With its baseline, so that it scores as before.
    pub fn pack(&self) -> Result<Vec<u8>, Error> {
        on_threads(Some(1), || pack(&Inputs::of(&self.0.prepared)?))
    }

    pub fn unpack(bytes: &[u8]) -> Result<Self, Error> {
        on_threads(None, || Posed::new(unpack::<Inputs>(bytes)?.prepare()?)).map(Self)
    }

    /// The text of `problem.json`.
    pub fn description(&self) -> Result<String, Error> {
        on_threads(Some(1), || self.0.description())
    }

    pub fn points(&self) -> &[Vec<f64>] {
        &self.0.points
    }

    /// `answer` is the text of `answer.json`. Each of the `modes` has a real and an imaginary part for each point.
    pub fn score(
        &self,
        answer: &str,
        modes: Option<Vec<Vec<f64>>>,
        out: Option<&Path>,
    ) -> Result<Solved, Error> {
        let complex = |parts: &Vec<f64>| {
            parts.as_chunks().0.iter().map(|[re, im]| Complex64::new(*re, *im)).collect()
        };
        let answer = EntryAnswer::parse(answer)
            .map_err(|cause| Error::Other(format!("the answer is wrong: {cause}")))?;
        let answer =
            EntryAnswer { modes: modes.map(|modes| modes.iter().map(complex).collect()), ..answer };
        let result = on_threads(None, || score_answer(&self.0, &answer, out, &Silent))?;
        Ok(Solved::new(Outcome { result, models: Vec::new() }, Vec::new()))
    }
}
