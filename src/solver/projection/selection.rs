//! Which levels are the leading ones. A projection has eigenvalues that the operator lacks. Those have large residuals,
//! and do not come again with another basis.

use super::levels::Level;
use crate::math::worst;
use crate::solver::modes::Spacing;
use serde::{Deserialize, Serialize};

/// A level whose residual is within this factor of the leading ones' is as good as they are.
const ALIKE: f64 = 3.0;
/// A level has come again if it moved by less than these shares of its residual, and of the span.
const STEADY: (f64, f64) = (0.3, 0.1);
/// The error is taken to be at most so many times the change since the round before.
const CHANGES: f64 = 3.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Selection {
    /// From right to left.
    pub leading: Vec<Level>,
    /// The best of the others, which gives the spacing.
    pub next: Option<Level>,
    /// Levels that are not resolved yet, come again, and may lie to the right of the last leading one.
    pub rivals: Vec<Level>,
    /// No eigenvalue of the operator has a larger real part.
    pub top: f64,
    /// Whether the first level is the constant.
    conserves: bool,
}

/// How many of the levels make up `count` eigenvalues, with no pair split.
fn needed(levels: &[Level], count: usize) -> usize {
    let before =
        levels.iter().scan(0, |sum, level| Some(std::mem::replace(sum, *sum + level.size())));
    before.take_while(|before| *before < count).count()
}

fn uncertainty(level: &Level) -> f64 {
    level.change.map_or(level.residual, |change| CHANGES * change)
}

impl Selection {
    /// `dissipation` is ∫μ ∇φ̄·Q∇φ. In the stationary density that is −Re λ, so a level with far more than the leading
    /// ones cannot decay as slowly.
    pub fn new(
        mut levels: Vec<Level>,
        count: usize,
        top: f64,
        conserves: bool,
        dissipation: impl Fn(&Level) -> f64,
    ) -> Self {
        let distance = |level: &Level| {
            (level.value.re - top).abs() + level.residual + level.change.unwrap_or(0.0)
        };
        levels.retain(|level| distance(level).is_finite());
        levels.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let surest = needed(&levels, count);
        let largest = worst(levels[..surest].iter().map(|level| level.residual));
        let edge = -worst(levels[..surest].iter().map(|level| -level.value.re));
        let others = levels.split_off(surest);
        let is_good = |level: &Level| {
            level.residual <= ALIKE * largest
                && level.value.re > edge
                && distance(level) < ALIKE * (top - edge)
        };
        let (good, poor): (Vec<_>, Vec<_>) = others.into_iter().partition(is_good);
        levels.extend(good);
        levels.sort_by(|a, b| b.value.re.total_cmp(&a.value.re));
        let spare = levels.split_off(needed(&levels, count));
        let edge = levels.last().map_or(top, |level| level.value.re);
        let most = ALIKE * worst(levels.iter().map(&dissipation)).max(top - edge);
        let next = spare.first().or(poor.first()).cloned();
        let selection = Self { leading: levels, next, rivals: Vec::new(), top, conserves };
        let is_rival = |level: &Level| {
            let steady = (STEADY.0 * level.residual).min(STEADY.1 * selection.span());
            level.change.is_some_and(|change| change < steady)
                && level.value.re + uncertainty(level).min(level.residual) > edge
                && level.value.re - uncertainty(level) < top
                && dissipation(level) < most
        };
        Self { rivals: poor.into_iter().filter(is_rival).collect(), ..selection }
            .with_sure_rivals(count)
    }

    /// A rough mode keeps a large residual long after its eigenvalue has settled. A rival that lies to the right of the
    /// last leading level by more than it may still move takes that one's place, with its own wide error bar.
    fn with_sure_rivals(mut self, count: usize) -> Self {
        let edge = self.leading.last().map_or(self.top, |level| level.value.re);
        self.leading
            .extend(self.rivals.extract_if(.., |level| level.value.re - uncertainty(level) > edge));
        self.leading.sort_by(|a, b| b.value.re.total_cmp(&a.value.re));
        let displaced = self.leading.split_off(needed(&self.leading, count));
        Self { next: displaced.into_iter().next().or(self.next), ..self }
    }

    /// The levels that the next basis should resolve. One mode alone may be the constant, which shows nothing.
    pub fn telling(&self) -> impl Iterator<Item = &Level> {
        self.leading
            .iter()
            .chain(&self.rivals)
            .chain(self.next.iter().filter(|_| self.leading.len() == 1))
    }

    /// How far the levels reach from the first.
    pub fn span(&self) -> f64 {
        let all = self.leading.iter().chain(&self.next);
        worst(all.map(|level| {
            self.leading.first().map_or(f64::NAN, |first| (level.value - first.value).norm())
        }))
    }

    /// Galerkin's eigenvalue is the two-sided quotient. So its error is of the second order in the residual, but for
    /// the noise of the points. Those terms guard against two rounds that agree by chance.
    pub fn error_bar(&self, level: &Level) -> f64 {
        const SECOND_ORDER: f64 = 0.1;
        const SAMPLING: f64 = 1e-3;
        const ROUNDING: f64 = 1e-11;
        let span = self.span();
        let by_residual = level.condition
            * (SECOND_ORDER * level.residual.powi(2) / span
                + SAMPLING * level.residual
                + ROUNDING * span);
        worst([level.change.map_or(f64::INFINITY, |change| CHANGES * change), by_residual])
    }

    /// What the accuracy of a level is relative to.
    pub fn yardstick(&self, level: &Level) -> f64 {
        // Only the first is measured by the others. A slow rate after it is its own measure.
        let nearest = match self.leading.iter().chain(&self.next).collect::<Vec<_>>()[..] {
            [first, ..] if first.value == level.value && self.conserves => self.span(),
            [first, second, ..] if first.value == level.value => {
                (second.value - first.value).norm()
            }
            _ => 0.0,
        };
        Spacing { nearest, typical: self.span() }.yardstick(level.value)
    }

    /// The largest error bar, in units of its yardstick.
    pub fn error(&self) -> f64 {
        worst(self.leading.iter().map(|level| self.error_bar(level) / self.yardstick(level))).abs()
    }

    /// A rival that may lie further to the right than the `accuracy` allows.
    pub fn rival(&self, accuracy: f64) -> Option<&Level> {
        let last = self.leading.last()?;
        let edge = last.value.re + accuracy * self.yardstick(last);
        self.rivals.iter().find(|level| level.value.re + uncertainty(level) > edge)
    }
}
