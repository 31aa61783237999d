//! Places that a mesh must not overlook: the extremes of each term of a coefficient. Interval arithmetic finds
//! a narrow well even where no sample falls into it.

use super::line::Line;
use crate::expression::Field;

/// Each halving narrows the search by a factor 2, so this finds features of 1e-12 of the interval.
const HALVINGS: usize = 40;

/// Follows the half whose enclosure reaches further in the direction `sign`. `None` if that leads to an end.
fn extreme(term: &Field, [from, to]: [f64; 2], sign: f64) -> Option<f64> {
    let reach = |a: f64, b: f64| {
        let (least, most) = term.interval(&[(a, b)]);
        if sign > 0.0 { most } else { -least }
    };
    let (mut a, mut b) = (from, to);
    for _ in 0..HALVINGS {
        let middle = 0.5 * (a + b);
        if reach(a, middle) >= reach(middle, b) { b = middle } else { a = middle }
    }
    (a > from && b < to).then_some(0.5 * (a + b))
}

/// The landmarks between each two neighbouring `edges`.
pub fn landmarks(line: &Line, edges: &[f64]) -> Vec<f64> {
    let switches = line.fields().flat_map(Field::switches).map(|switch| switch.argument);
    let terms = line.fields().flat_map(Field::terms).chain(switches);
    let mut places = Vec::new();
    for term in terms.filter(|term| term.constant().is_none() && !term.is_closure()) {
        for pair in edges.windows(2) {
            places.extend(
                [-1.0, 1.0].iter().filter_map(|sign| extreme(&term, [pair[0], pair[1]], *sign)),
            );
        }
    }
    places
}
