//! How a problem is put to the network: in which weight, on which window, and from which start.

use super::decision::Decisions;
use super::intent::Intent;
use crate::problem::{Find, Invalid, Operator, Task};
use crate::solver::analysis::basin::Basin;
use crate::solver::analysis::effective_potential::force;
use crate::solver::analysis::well_map::WellMap;
use crate::solver::analysis::wells::MANY_AXES;
use crate::solver::modes::NOT_NORMALISABLE;
use crate::solver::transform::adaptation::Adaptation;
use crate::solver::transform::problem::TransformedProblem;
use crate::solver::transform::reduction::Reduction;

/// From so many dimensions on, one Gaussian covers the modes better than a histogram for each axis does: around one
/// centre, and around several wells.
const GAUSSIAN_FROM: (usize, usize) = (3, 4);

/// The most modes that are trained to reach the targets of `Near`.
pub const MOST_COUNTED: usize = 40;

const NO_WELL: &str = "no level is bound, as far as a search for wells can tell on this infinite domain. Add a well, or bound the domain";

/// An adaptation, what it is in words, and the reason for it.
type Candidate = (Adaptation, &'static str, &'static str);

struct Question<'a> {
    stated: &'a Operator,
    find: &'a Find,
    /// Whether the coefficients stay as they are during training.
    is_fixed: bool,
    gaussian: Option<bool>,
    /// Whether the modes of `Near` are counted, if they are few enough.
    counts: bool,
}

fn as_stated(adaptation: Adaptation, reason: &'static str) -> Candidate {
    let map = WellMap { weyl: adaptation.map.weyl, ..WellMap::default() };
    (Adaptation::of(map), "none", reason)
}

impl Question<'_> {
    /// Fitted to wells that are searched along the axes, or to simulated paths.
    fn by_search(&self) -> Candidate {
        let (stated, find) = (self.stated, self.find);
        let operator = stated.backward.as_deref().unwrap_or(stated);
        let has_drift = operator.log_weight.is_none()
            && force(operator).iter().any(|force| force.constant() != Some(0.0));
        let wells = || {
            if has_drift { Adaptation::default() } else { Adaptation::around_wells(operator, find) }
        };
        if !self.is_fixed && stated.region.is_bounded() {
            return as_stated(
                wells(),
                "the modes move with the annealed constant, and could leave a window",
            );
        }
        if !has_drift {
            return match wells() {
                none if none.map.wells.is_empty() => (none, "none", "there is no well"),
                found => (
                    found,
                    "the window that the modes reach",
                    "they decay outside the wells that were found",
                ),
            };
        }
        if self.is_fixed
            && let Some(balanced) = Adaptation::balanced(operator, find, stated.backward.is_some())
        {
            return (
                balanced,
                "the weight that makes the operator symmetric",
                "the drift is a gradient",
            );
        }
        let suits_gaussian = self.is_fixed && stated.region.dim() >= GAUSSIAN_FROM.0;
        match Adaptation::around_paths(operator, self.gaussian.unwrap_or(suits_gaussian)) {
            Some(paths) => (
                paths,
                "a Gaussian weight and its window",
                "simulated paths stay in a small part of the domain",
            ),
            None => (Adaptation::default(), "none", "the drift holds no paths together"),
        }
    }

    fn along_axes(&self) -> Result<Candidate, Invalid> {
        let (adaptation, choice, reason) = self.by_search();
        let is_confined = adaptation.map.reach.is_some() || self.stated.region.is_bounded();
        Invalid::unless(
            is_confined,
            "find",
            if self.stated.stationary { NOT_NORMALISABLE } else { NO_WELL },
        )?;
        Ok((adaptation.completed(self.stated, self.is_fixed)?, choice, reason))
    }

    /// Whether the search along the axes can be trusted. It sees wells that are too narrow for a descent, but is dear in
    /// many dimensions, and takes a pole of the drift for a well.
    fn is_searchable(&self) -> bool {
        let is_smooth = self.stated.log_weight.iter().all(|log| log.angle_centres().is_empty());
        self.stated.region.dim() <= MANY_AXES && is_smooth
    }

    /// How many of the lowest modes hold the wanted ones, if they are counted.
    fn count(&self) -> Option<usize> {
        match self.find {
            Find::Lowest(count) | Find::Index(count) => Some(*count),
            Find::Near(targets) if self.counts => {
                let highest = targets.iter().map(|target| target.re).reduce(f64::max)?;
                Basin::find(self.stated, 1, &[])?.count_past(highest, MOST_COUNTED)
            }
            _ => None,
        }
    }

    fn adapted(&self) -> Result<Candidate, Invalid> {
        let (stated, dim) = (self.stated, self.stated.region.dim());
        let is_allowed = self.is_fixed && self.gaussian != Some(false);
        let Some(count) = is_allowed.then(|| self.count()).flatten() else {
            return self.along_axes();
        };
        let harmonic = |basin: Basin, map: WellMap, reason: &'static str| {
            Ok((
                Adaptation::around_basin(basin, stated, map),
                "a harmonic start, in normal coordinates",
                reason,
            ))
        };
        let by_descent = (!self.is_searchable() || !stated.region.is_bounded())
            .then(|| Basin::find(stated, count, &[]));
        match by_descent.flatten() {
            Some(basin) if basin.meets_barrier => {
                return harmonic(
                    basin,
                    WellMap::default(),
                    "it keeps the modes inside their barrier",
                );
            }
            Some(basin) if !self.is_searchable() => {
                return harmonic(basin, WellMap::default(), "a descent found steep, smooth wells");
            }
            _ => {}
        }
        let (searched, is_demanded) = (self.along_axes(), self.gaussian == Some(true));
        let wells = searched.iter().flat_map(|(adaptation, ..)| &adaptation.map.wells);
        let centres: Vec<Vec<f64>> = wells.map(|well| well.centre.clone()).collect();
        let suits = |wells: usize| {
            is_demanded || dim >= if wells == 1 { GAUSSIAN_FROM.0 } else { GAUSSIAN_FROM.1 }
        };
        let basin = (dim <= MANY_AXES && suits(1)).then(|| Basin::find(stated, count, &centres));
        match basin.flatten().filter(|basin| suits(basin.centres.len())) {
            Some(basin) => {
                let map = searched.map(|(adaptation, ..)| adaptation.map).unwrap_or_default();
                harmonic(basin, map, "the wells are steep, smooth and far from every face")
            }
            None => searched,
        }
    }

    /// The verdict still needs Weyl's count, to tell whether a mode is near its target.
    fn unadapted(&self) -> Candidate {
        let is_needed = matches!(self.find, Find::Near(_)) && self.stated.is_symmetric();
        let searched = is_needed.then(|| Adaptation::around_wells(self.stated, self.find));
        as_stated(searched.unwrap_or_default(), "the recipe lists its stages, or turns `adapt` off")
    }
}

pub fn choose(
    task: &Task,
    intent: &Intent,
    decisions: &mut Decisions,
) -> Result<TransformedProblem, Invalid> {
    let (whole, is_fixed) = (Operator::new(task, 0.0)?, task.anneal.is_none());
    let find =
        task.find().ok_or_else(|| Invalid::new("problem", "is not an eigenvalue problem"))?;
    let reduction = match find {
        Find::Lowest(count) | Find::Index(count) if intent.reduce && is_fixed => {
            Reduction::find(&whole, count)
        }
        _ => None,
    };
    if let Some(reduction) = &reduction {
        let choice = format!("only {} direction(s) are kept", reduction.coordinates.len());
        decisions.note("reduction", choice, "the others are harmonic, uncoupled and fast");
    }
    let stated = reduction.as_ref().map_or(whole, |reduction| reduction.operator.clone());
    let needs_adapting = !stated.region.is_bounded() || stated.log_weight.is_some();
    let is_adapted = intent.adapt || intent.gaussian == Some(true) || needs_adapting;
    let (gaussian, counts) = (intent.gaussian, intent.counts.unwrap_or(intent.may_count));
    let question = Question { stated: &stated, find: &find, is_fixed, gaussian, counts };
    let (adaptation, choice, reason) =
        if is_adapted { question.adapted()? } else { question.unadapted() };
    let cause = "`Gaussian` is for counted modes, with a constant diffusion and steep wells far from every face, \
                 or for a drift that holds its paths far from them";
    Invalid::unless(intent.gaussian != Some(true) || adaptation.has_gaussian(), "sampler", cause)?;
    decisions.note("transform", choice, reason);
    TransformedProblem::new(task, stated, find, reduction, adaptation, is_adapted)
}
