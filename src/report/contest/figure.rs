//! The error of each answer against its time.

use super::record::Record;
use super::standings::Contest;
use crate::figure::{Chart, Mark, Panel, PlotAxis, Series};
use crate::report::board::LEAST_ERROR;
use crate::store::result::Check;

/// The dots of every instance, and a line through those of the first.
fn series(record: &Record, colour: usize) -> [Series; 2] {
    let points = |count: usize| {
        let answers = record
            .outings
            .iter()
            .take(count)
            .filter_map(|own| own.trial())
            .flat_map(|own| &own.answers);
        answers
            .filter(|own| own.error.is_finite())
            .map(|own| (own.seconds, own.error.max(LEAST_ERROR)))
    };
    [
        Series::new("", Mark::Line, colour, points(1)),
        Series::new(record.solver, Mark::Dots, colour, points(usize::MAX)),
    ]
}

/// One for each suite that has an answer.
pub fn panels(contest: &Contest) -> Vec<Panel> {
    let panel = |(suite, records): &(&str, Vec<Record>)| {
        let mut outings = records.iter().flat_map(|own| &own.outings);
        let measure = outings.find_map(|own| Check::main(&own.result.checks))?.kind();
        // A board may have more solvers than there are colours, so each panel counts its own.
        let all = records.iter().zip(0..).flat_map(|(own, colour)| series(own, colour));
        let all = all.filter(|own| !own.points.is_empty());
        Some(Chart::panel(*suite, PlotAxis::log("seconds"), PlotAxis::log(measure), all))
    };
    contest.suites.iter().filter_map(panel).collect()
}
