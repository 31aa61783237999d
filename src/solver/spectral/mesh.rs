//! Cuts an axis into panels on each of which every coefficient is a polynomial, to within what matters.

use super::landmarks::landmarks;
use super::line::{Line, sample};
use crate::expression::Field;
use crate::math::quadrature::{NODES, PanelRule};
use crate::math::{bisect, worst};

/// The error of interpolation, in units in which 1 would change a mode entirely. That of a Gauss rule is near
/// its square.
const TOLERANCE: f64 = 1e-6;
/// Rounding makes values this uncertain, relative to their size.
const ROUNDING: f64 = 1e-11;
/// No panel is shorter than these shares of its distance from the origin, and of the length of interest.
const SHORTEST: (f64, f64) = (1e-10, 1e-14);
const MAX_PANELS: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub enum Grade {
    Untested,
    Resolved,
    /// As short as a panel may be, and not resolved.
    Singular,
}

#[derive(Clone, Copy)]
pub struct Panel {
    pub from: f64,
    pub to: f64,
    pub grade: Grade,
}

impl Panel {
    pub fn length(&self) -> f64 {
        self.to - self.from
    }

    /// The place at a share of the length.
    pub fn at(&self, share: f64) -> f64 {
        self.from + share * self.length()
    }

    pub fn cut(&self, place: f64) -> [Self; 2] {
        [Self { to: place, ..*self }, Self { from: place, ..*self }]
    }
}

pub struct Mesh<'a> {
    line: &'a Line,
    /// The arguments whose signs tell on which side of a jump or kink a place lies.
    switches: Vec<Field>,
    pub landmarks: Vec<f64>,
    pub panels: Vec<Panel>,
}

impl<'a> Mesh<'a> {
    /// The landmarks already `known` join those between these edges.
    pub fn new(line: &'a Line, edges: &[f64], mut known: Vec<f64>) -> Self {
        known.extend(landmarks(line, edges));
        known.sort_by(f64::total_cmp);
        let panel = |pair: &[f64]| Panel { from: pair[0], to: pair[1], grade: Grade::Untested };
        Self {
            line,
            switches: line
                .fields()
                .flat_map(Field::switches)
                .map(|switch| switch.argument)
                .collect(),
            landmarks: known,
            panels: edges.windows(2).map(panel).collect(),
        }
    }

    fn landmarks_in(&self, panel: &Panel) -> &[f64] {
        let below = |x: f64| self.landmarks.partition_point(|place| *place <= x);
        &self.landmarks[below(panel.from)..below(panel.to)]
    }

    /// A place where a coefficient jumps or has a kink, further than `margin` from the panel's ends.
    fn switch_in(&self, panel: &Panel, margin: f64) -> Option<f64> {
        let [from, to] = [panel.from + margin, panel.to - margin];
        let mut places = vec![from, to];
        places.extend(PanelRule::get().nodes.map(|share| panel.at(share)));
        places.extend(self.landmarks_in(panel));
        places.retain(|x| (from..=to).contains(x));
        places.sort_by(f64::total_cmp);
        self.switches.iter().find_map(|argument| {
            let values = sample(argument, &places);
            let at = (1..places.len()).find(|at| (values[at - 1] < 0.0) != (values[*at] < 0.0))?;
            Some(bisect(places[at - 1], places[at], |x| argument.at(&[x])))
        })
    }

    /// Whether the polynomials through the Gauss nodes meet the coefficients between them, and at the landmarks.
    fn is_resolved(&self, panel: &Panel, length: f64) -> bool {
        let rule = PanelRule::get();
        let between = rule.nodes.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let marked = self.landmarks_in(panel).iter().map(|x| (x - panel.from) / panel.length());
        let shares: Vec<f64> =
            rule.nodes.into_iter().chain([1e-3, 1.0 - 1e-3]).chain(between).chain(marked).collect();
        let places: Vec<f64> = shares.iter().map(|share| panel.at(*share)).collect();
        let meets = |field: &Field, unit: f64| {
            let values = sample(field, &places);
            let miss =
                |at: usize| (rule.interpolate(&values[..NODES], shares[at]) - values[at]).abs();
            let size = worst(values.iter().map(|value| value.abs()));
            worst((NODES..shares.len()).map(miss)) <= TOLERANCE * unit + ROUNDING * size
        };
        let Line { diffusion, growth, potential, imaginary, .. } = self.line;
        let q = diffusion.at(&[panel.at(0.5)]);
        // A potential δ on the panel moves a level by δh/L, and levels are Q/L² apart.
        let energy = q / (panel.length() * length);
        meets(&diffusion.ln(), 1.0)
            && meets(growth, panel.length().recip())
            && meets(potential, energy)
            && meets(imaginary, energy)
    }

    /// The panel with its grade, or its two parts.
    fn tested(&self, panel: Panel, length: f64) -> Vec<Panel> {
        let distance = panel.from.abs().max(panel.to.abs());
        let shortest = (SHORTEST.0 * distance).max(SHORTEST.1 * length).max(1e-60);
        if let Some(place) = self.switch_in(&panel, 0.1 * shortest) {
            return panel.cut(place).into();
        }
        match self.is_resolved(&panel, length) {
            true => vec![Panel { grade: Grade::Resolved, ..panel }],
            false if panel.length() < shortest => vec![Panel { grade: Grade::Singular, ..panel }],
            false => panel.cut(panel.at(0.5)).into(),
        }
    }

    /// Tests each untested panel that `matters`, given its landmarks, and cuts those that fail. Modes there are
    /// taken to be `length` wide. False if there was none to test, or the panels have become too many.
    pub fn refine(
        &mut self,
        matters: impl Fn(&Panel, &[f64]) -> bool,
        length: impl Fn(&Panel) -> f64,
    ) -> bool {
        let due = |panel: &Panel| {
            panel.grade == Grade::Untested && matters(panel, self.landmarks_in(panel))
        };
        let any = self.panels.iter().any(due);
        let tested = |panel: &Panel| {
            if due(panel) { self.tested(*panel, length(panel)) } else { vec![*panel] }
        };
        self.panels = self.panels.iter().flat_map(tested).collect();
        any && !self.is_overfull()
    }

    /// Halves each panel that may hold the bottom of a well below the `top`, or lies beside it, while it is far longer than
    /// a mode in that well. A polynomial can fit a panel that is too long to count zeros on. False if there was none.
    pub fn close_in_on_wells(&mut self, top: f64) -> bool {
        /// The most of (the potential's range) × length²/Q on such a panel.
        const STEEPEST: f64 = 100.0;
        let Line { potential, diffusion, .. } = self.line;
        let slope = potential.derivative(0);
        let is_too_long = |panel: &Panel| {
            let around = [(panel.at(-1.0), panel.at(2.0))];
            let ((lowest, _), (falling, rising)) =
                (potential.interval(&around), slope.interval(&around));
            let may_hold = lowest.is_finite() && lowest <= top && falling < 0.0 && rising > 0.0;
            may_hold && {
                let values =
                    sample(potential, &PanelRule::get().nodes.map(|share| panel.at(share)));
                let range =
                    worst(values.iter().copied()) + worst(values.iter().map(|value| -value));
                let is_short = panel.length() < SHORTEST.0 * panel.from.abs().max(panel.to.abs());
                !is_short
                    && range * panel.length().powi(2) > STEEPEST * diffusion.at(&[panel.at(0.5)])
            }
        };
        let parts = |panel: &Panel| {
            if is_too_long(panel) { panel.cut(panel.at(0.5)).into() } else { vec![*panel] }
        };
        let before = self.panels.len();
        self.panels = self.panels.iter().flat_map(parts).collect();
        self.panels.len() > before && !self.is_overfull()
    }

    /// Refines every panel for as long as it needs it.
    pub fn resolve(&mut self, length: f64) {
        while self.refine(|_, _| true, |_| length) {}
    }

    pub fn is_overfull(&self) -> bool {
        self.panels.len() > MAX_PANELS
    }

    /// Whether a jump or kink lies between two neighbouring panels.
    pub fn switches_between(&self, left: &Panel, right: &Panel) -> bool {
        let negative = |argument: &Field, panel: &Panel| argument.at(&[panel.at(0.5)]) < 0.0;
        self.switches.iter().any(|argument| negative(argument, left) != negative(argument, right))
    }

    /// The runs of panels between jumps and kinks.
    pub fn pieces(&self) -> impl Iterator<Item = &[Panel]> {
        self.panels.chunk_by(|left, right| !self.switches_between(left, right))
    }
}
