//! One suite with one seed.

use super::call::Call;
use crate::store::folder;
use crate::store::result::RunResult;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;

pub struct SweepRun<'a> {
    pub prepared: &'a Prepared,
    /// Its `out` is the seed's own folder.
    pub options: Options,
    pub call: Call,
}

impl SweepRun<'_> {
    /// `auto` takes a result from any engine.
    fn accepts_engine(&self, name: &str) -> bool {
        let names = self.options.engine.names();
        names.is_none_or(|(single, doubles)| {
            doubles.iter().any(|double| name == self.prepared.plan.engine(single, double))
        })
    }

    /// The task's result, if it has finished, whether or not it passed.
    pub fn result(&self) -> Option<RunResult> {
        folder::read_result(&self.call.folder).ok().filter(|result| {
            result.is_end_of(self.prepared, &self.options) && self.accepts_engine(&result.engine)
        })
    }
}
