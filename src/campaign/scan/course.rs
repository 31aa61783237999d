//! Takes a scan from value to value.

use super::{Scan, ScanPoint, TABLE, targets};
use crate::problem::{Invalid, Problem};
use crate::run::{Audience, Session, on_threads};
use crate::solver::{Found, Progress, Status};
use crate::suite::file::{Suite, Tolerances};
use crate::suite::narrowing::narrowed;
use crate::suite::options::Options;
use crate::suite::overrides::Override;
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::files;

/// Shows one run as its part of the whole scan.
struct Part<'a> {
    whole: &'a dyn Audience,
    label: String,
    done: usize,
    count: usize,
}

impl Audience for Part<'_> {
    fn progress(&self, progress: &Progress) {
        self.whole.progress(&Progress {
            stage: format!("{}, {}", self.label, progress.stage),
            fraction: (self.done as f64 + progress.fraction) / self.count as f64,
            ..*progress
        });
    }

    fn warn(&self, text: &str) {
        self.whole.warn(&format!("{}: {text}", self.label));
    }

    fn interrupted(&self) -> bool {
        self.whole.interrupted()
    }
}

/// A suite's known answers are for one value of the constant, so a scan does without them.
fn unchecked(suite: &Suite) -> Suite {
    let mut suite = Suite { baseline: None, expect: None, ..suite.clone() };
    let named = suite.recipes.values_mut().map(|named| &mut named.tolerances);
    let own = [
        &mut suite.tolerances,
        &mut suite.quick.tolerances,
        &mut suite.full.tolerances,
        &mut suite.large.tolerances,
    ];
    named.chain(own).for_each(|tolerances| *tolerances = Tolerances::default());
    suite
}

struct Course<'a> {
    source: &'a Source,
    suite: Suite,
    constant: &'a str,
    values: &'a [f64],
    options: &'a Options,
}

impl Course<'_> {
    /// The run at each value has a folder of its own, named after that value.
    fn options_at(&self, value: f64) -> Options {
        let change = Override::number(self.constant, value);
        Options {
            out: self.options.out.as_ref().map(|out| out.join(change.to_string())),
            set: [&self.options.set[..], &[change]].concat(),
            ..self.options.clone()
        }
    }

    fn label(&self, value: f64) -> String {
        format!("{} = {value:?}", self.constant)
    }

    /// A fault at the last value must not wait for the training of all the others.
    fn validate(&self) -> Result<(), Invalid> {
        let problem = &self.suite.problem;
        let cause =
            format!("a {} has no eigenvalue or branch for a scan to follow", problem.kind());
        Invalid::unless(
            !matches!(problem, Problem::Flow { .. } | Problem::Passage { .. }),
            "problem",
            cause,
        )?;
        let is_set = self.options.set.iter().any(|change| change.name() == self.constant);
        let cause = format!("`{}` cannot be both set and varied", self.constant);
        Invalid::unless(!is_set, "constants", cause)?;
        for &value in self.values {
            narrowed(&self.suite, &self.options_at(value))?.task().validate().map_err(
                |invalid| Invalid {
                    cause: format!("with {}, {}", self.label(value), invalid.cause),
                    ..invalid
                },
            )?;
        }
        Ok(())
    }

    fn run_next(
        &self,
        scan: &Scan,
        start: Option<&Found>,
        audience: &dyn Audience,
    ) -> Result<(ScanPoint, Option<Found>), Error> {
        let done = scan.points.len();
        let value = self.values[done];
        let options = self.options_at(value);
        let mut suite = self.suite.clone();
        // An annealing begins far from where the last one ended, so it keeps its own targets and start.
        let start = start.filter(|_| suite.anneal.is_none());
        if suite.anneal.is_none() {
            targets::move_on(&mut suite, &scan.points, value);
        }
        let prepared = Prepared::new(self.source, &suite, &options)?;
        let part =
            Part { whole: audience, label: self.label(value), done, count: self.values.len() };
        let (outcome, found) = Session::open(&prepared, &options, &part)?.run_after(start)?;
        Ok((ScanPoint { value, outcome }, found))
    }

    fn run(&self, audience: &dyn Audience) -> Result<Scan, Error> {
        let mut scan = Scan { constant: self.constant.into(), points: Vec::new() };
        let mut start = None;
        while scan.points.len() < self.values.len() && !audience.interrupted() {
            let (point, found) = self.run_next(&scan, start.as_ref(), audience)?;
            let status = point.outcome.result.status;
            scan.points.push(point);
            if let Some(out) = &self.options.out {
                files::write(&out.join(TABLE), scan.to_csv()?)?;
            }
            match status {
                Status::Converged => start = found,
                Status::Stopped => break,
                _ => {}
            }
        }
        Ok(scan)
    }
}

/// Runs the suite at each of the values. With an output folder, the table is saved after each.
pub fn follow(
    source: &Source,
    suite: &Suite,
    constant: &str,
    values: &[f64],
    options: &Options,
    audience: &dyn Audience,
) -> Result<Scan, Error> {
    let course = Course { source, suite: unchecked(suite), constant, values, options };
    course.validate().map_err(|invalid| source.locate(&invalid))?;
    on_threads(options.threads, || course.run(audience))
}
