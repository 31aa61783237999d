//! Places that a mesh must not overlook: the extremes of each term of a coefficient.

use super::line::Line;
use crate::expression::Field;
use crate::solver::analysis::extremes::box_of_minimum;

/// Each halving narrows the search by a factor 2, so this finds features of 1e-12 of the interval.
const HALVINGS: usize = 40;

/// Where a term is least. `None` if that is at an end.
fn minimum(term: &Field, [from, to]: [f64; 2]) -> Option<f64> {
    let (a, b) = box_of_minimum(term, vec![(from, to)], &[from], HALVINGS)[0];
    (a > from && b < to).then_some(0.5 * (a + b))
}

/// The landmarks between each two neighbouring `edges`.
pub fn landmarks(line: &Line, edges: &[f64]) -> Vec<f64> {
    let switches = line.fields().flat_map(Field::switches).map(|switch| switch.argument);
    let terms = line.fields().flat_map(Field::terms).chain(switches);
    let mut places = Vec::new();
    for term in terms.filter(|term| term.constant().is_none() && !term.is_closure()) {
        let both_ways = [term.clone(), -term];
        for pair in edges.windows(2) {
            places.extend(both_ways.iter().filter_map(|term| minimum(term, [pair[0], pair[1]])));
        }
    }
    places
}
