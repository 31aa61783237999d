//! Tr(Q D²u) + F·∇u = −source, with u given on the sets where paths end.

use crate::expression::{Field, formula};
use crate::problem::coefficient::Coefficient;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::{Condition, Region, Search};
use crate::problem::scope::Scope;

/// A set in which paths end.
#[derive(Clone)]
pub struct End {
    /// The field of the problem that states it.
    pub name: &'static str,
    /// Positive just where paths go on.
    pub level: Field,
    /// Equal to zero on the same boundary, and smooth where paths go on.
    pub smooth: Field,
    /// That of u.
    pub value: f64,
}

#[derive(Clone)]
pub struct Passage {
    pub generator: Operator,
    /// The target, and the set to avoid if there is one.
    pub sets: Vec<End>,
    /// The absorbing walls, as one.
    pub wall: Option<End>,
    /// For a ball or a shape with any condition, a function that is positive just inside it.
    enclosure: Option<Field>,
    /// A point between the sets, and then one in each.
    pub landmarks: Vec<Vec<f64>>,
}

fn least(fields: impl IntoIterator<Item = Field>) -> Option<Field> {
    fields.into_iter().reduce(|a, b| formula!("min(a, b)", a, b))
}

fn wall(region: &Region) -> Option<End> {
    let distances = |axis: usize| {
        let ((from, to), x) = (region.bounds(axis), Field::variable(axis));
        let both = [x.clone() - from.into(), Field::number(to) - x].into_iter();
        both.zip(region.faces[axis]).filter(|(_, face)| *face == Condition::Zero).map(|own| own.0)
    };
    region.free_wall().is_none().then_some(())?;
    let distances: Vec<Field> = (0..region.dim()).flat_map(distances).collect();
    let (level, smooth) = if region.is_box() {
        (least(distances.clone())?, distances.into_iter().reduce(|a, b| a * b)?)
    } else {
        let factor = region.formulas().boundary_factor;
        (least(distances.into_iter().chain([factor.clone()]))?, factor)
    };
    Some(End { name: "domain", level, smooth, value: 0.0 })
}

/// Points of the domain's box where a `depth` is positive, those near the origin first.
fn points_where<'a>(depth: &'a Field, region: &'a Region) -> impl Iterator<Item = Vec<f64>> {
    let bests = Search::outwards(depth, region.all_bounds()).map(|search| search.best);
    bests.filter(|(_, depth)| *depth > 0.0).map(|(point, _)| point)
}

fn set(name: &'static str, written: &Coefficient, scope: &Scope) -> Result<(End, Field), Invalid> {
    let condition = scope.field(name, written)?;
    let cause =
        "must be a condition such as \"r > 1\": comparisons, joined by `and`, `or` and `not`";
    let inside = condition.level_set().ok_or(Invalid::new(name, cause).about(written.text()))?;
    let level = -inside.field;
    Ok((End { name, smooth: level.clone(), level, value: 0.0 }, condition))
}

impl Passage {
    /// Refuses sets that are empty, overlap, or leave no room.
    pub(super) fn of(
        generator: Operator,
        scope: &Scope,
        target: &Coefficient,
        avoid: Option<&Coefficient>,
    ) -> Result<Self, Invalid> {
        let written = [("target", Some(target)), ("avoid", avoid)].into_iter();
        let stated = written.filter_map(|(name, own)| Some(set(name, own?, scope)));
        let (mut sets, conditions): (Vec<End>, Vec<Field>) = stated.collect::<Result<_, _>>()?;
        sets[0].value = f64::from(avoid.is_some());

        let region = &generator.region;
        let held = (!region.is_box()).then(|| region.with_wall(Condition::Zero));
        let (enclosure, wall) = (held.as_ref().and_then(wall).map(|own| own.level), wall(region));
        let all_of = |depths: Vec<Field>| {
            least(depths.into_iter().chain(enclosure.clone())).unwrap_or(1.0.into())
        };
        let first = |depths: Vec<Field>| points_where(&all_of(depths), region).next();
        let mut landmarks = Vec::new();
        for End { name, level, .. } in &sets {
            let cause = "holds nowhere inside the domain, so the set is empty";
            landmarks.push(first(vec![-level.clone()]).ok_or(Invalid::new(name, cause))?);
        }
        if avoid.is_some() {
            let both = all_of(sets.iter().map(|set| -set.level.clone()).collect());
            // Far away, rounding may give a level the wrong sign.
            let is_shared = |point: &Vec<f64>| conditions.iter().all(|own| own.at(point) != 0.0);
            if let Some(point) = points_where(&both, region).find(is_shared) {
                let cause = format!("overlaps `target`: both hold at {point:.4?}");
                return Err(Invalid::new("avoid", cause));
            }
        }
        let between = first(sets.iter().map(|set| set.level.clone()).collect());
        let cause = "leaves no part of the domain for paths to start in";
        landmarks.insert(0, between.ok_or(Invalid::new(sets[sets.len() - 1].name, cause))?);
        Ok(Self { generator, sets, wall, enclosure, landmarks })
    }

    /// Whether u is the chance to reach the target first, and not the mean time to reach it.
    pub fn is_committor(&self) -> bool {
        self.sets.len() > 1
    }

    pub fn source(&self) -> f64 {
        f64::from(!self.is_committor())
    }

    /// The sets, and then the wall.
    pub fn ends(&self) -> impl Iterator<Item = &End> {
        self.sets.iter().chain(&self.wall)
    }

    /// Positive just where paths go on.
    pub fn room(&self) -> Field {
        let reflecting = self.enclosure.clone().filter(|_| self.wall.is_none());
        least(self.ends().map(|end| end.level.clone()).chain(reflecting)).unwrap_or(1.0.into())
    }
}
