//! A domain as its author wrote it.

use super::coefficient::{Coefficient, PerAxis};
use serde::{Deserialize, Serialize};

/// The most dimensions that a problem may have.
pub const MAX_DIM: usize = 100;

/// Where an equation holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "FileForm")]
#[non_exhaustive]
pub enum Domain {
    /// A box whose opposite faces are joined.
    Periodic { dim: usize, from: PerAxis, to: PerAxis },
    /// A box, with the solution zero on its boundary.
    Box { dim: usize, from: PerAxis, to: PerAxis },
    /// The unit ball less its holes, with the solution zero on the boundary.
    Ball { dim: usize, holes: Vec<Hole> },
    /// The same for any radius. A file writes it as a `Ball` with a `radius`.
    #[serde(rename = "Ball")]
    ScaledBall { dim: usize, radius: Coefficient, holes: Vec<Hole> },
    /// A box with a condition on each face, whose ends may be infinite.
    Axes(Vec<Axis>),
    /// All of space.
    Space { dim: usize },
    /// The part of a box where the condition `inside` holds, with the solution zero on its boundary.
    Shape { dim: usize, from: PerAxis, to: PerAxis, inside: Coefficient },
    /// A ball with any condition on its sphere and its holes. A file writes it as a `Ball` with a `boundary`.
    #[serde(rename = "Ball")]
    WalledBall { dim: usize, radius: Coefficient, holes: Vec<Hole>, boundary: Boundary },
    /// A shape with any condition on its boundary. A file writes it as a `Shape` with a `boundary`.
    #[serde(rename = "Shape")]
    WalledShape { dim: usize, from: PerAxis, to: PerAxis, inside: Coefficient, boundary: Boundary },
}

/// A file has one form for every ball, and one for every shape.
#[derive(Deserialize)]
#[serde(rename = "Domain", deny_unknown_fields)]
enum FileForm {
    Periodic {
        dim: usize,
        from: PerAxis,
        to: PerAxis,
    },
    Box {
        dim: usize,
        from: PerAxis,
        to: PerAxis,
    },
    Ball {
        dim: usize,
        #[serde(default)]
        radius: Option<Coefficient>,
        #[serde(default)]
        holes: Vec<Hole>,
        #[serde(default)]
        boundary: Option<Boundary>,
    },
    Axes(Vec<Axis>),
    Space {
        dim: usize,
    },
    Shape {
        dim: usize,
        from: PerAxis,
        to: PerAxis,
        inside: Coefficient,
        #[serde(default)]
        boundary: Option<Boundary>,
    },
}

impl From<FileForm> for Domain {
    fn from(form: FileForm) -> Self {
        match form {
            FileForm::Periodic { dim, from, to } => Self::Periodic { dim, from, to },
            FileForm::Box { dim, from, to } => Self::Box { dim, from, to },
            FileForm::Ball { dim, radius, holes, boundary } => match (radius, boundary) {
                (None, None) => Self::Ball { dim, holes },
                (Some(radius), None) => Self::ScaledBall { dim, radius, holes },
                (radius, Some(boundary)) => {
                    Self::WalledBall { dim, radius: radius.unwrap_or(1.0.into()), holes, boundary }
                }
            },
            FileForm::Axes(axes) => Self::Axes(axes),
            FileForm::Space { dim } => Self::Space { dim },
            FileForm::Shape { dim, from, to, inside, boundary } => match boundary {
                None => Self::Shape { dim, from, to, inside },
                Some(boundary) => Self::WalledShape { dim, from, to, inside, boundary },
            },
        }
    }
}

impl Domain {
    pub(crate) fn dim(&self) -> usize {
        match self {
            Self::Periodic { dim, .. }
            | Self::Box { dim, .. }
            | Self::Ball { dim, .. }
            | Self::ScaledBall { dim, .. }
            | Self::WalledBall { dim, .. }
            | Self::WalledShape { dim, .. }
            | Self::Space { dim }
            | Self::Shape { dim, .. } => *dim,
            Self::Axes(axes) => axes.len(),
        }
    }

    /// The condition that cuts a shape out of its box.
    pub(crate) fn inside(&self) -> Option<&Coefficient> {
        match self {
            Self::Shape { inside, .. } | Self::WalledShape { inside, .. } => Some(inside),
            _ => None,
        }
    }

    /// The phase of Bloch's condition on an axis, if it has that.
    pub(crate) fn phase(&self, axis: usize) -> Option<&Coefficient> {
        let Self::Axes(axes) = self else { return None };
        if let Some(Boundary::Bloch(phase)) = &axes[axis].ends { Some(phase) } else { None }
    }

    /// Each axis's own name, or else x1, x2, …
    pub(crate) fn axis_names(&self) -> Vec<String> {
        let name = |axis: usize| {
            self.axis_name(axis).map_or_else(|| format!("x{}", axis + 1), String::from)
        };
        (0..self.dim()).map(name).collect()
    }

    /// The name that the author gave to an axis.
    pub(crate) fn axis_name(&self, axis: usize) -> Option<&str> {
        if let Self::Axes(axes) = self { axes.get(axis)?.name.as_deref() } else { None }
    }
}

/// A ball cut out of the domain.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hole {
    #[serde(alias = "center")]
    pub centre: Vec<Coefficient>,
    pub radius: Coefficient,
}

/// One axis of [`Domain::Axes`]. The solution is zero at a finite end, unless another condition is set.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<String>,
    pub(super) from: Coefficient,
    pub(super) to: Coefficient,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) lower: Option<Boundary>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) upper: Option<Boundary>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) ends: Option<Boundary>,
}

impl Axis {
    /// An end may be `f64::INFINITY`, or its negative.
    pub fn new(from: impl Into<Coefficient>, to: impl Into<Coefficient>) -> Self {
        Self { name: None, from: from.into(), to: to.into(), lower: None, upper: None, ends: None }
    }

    /// Gives the coordinate a name that expressions may use.
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the condition at `from`.
    pub fn lower(self, condition: Boundary) -> Self {
        Self { lower: Some(condition), ..self }
    }

    /// Sets the condition at `to`.
    pub fn upper(self, condition: Boundary) -> Self {
        Self { upper: Some(condition), ..self }
    }

    /// Sets the condition at both ends.
    pub fn ends(self, condition: Boundary) -> Self {
        Self { ends: Some(condition), ..self }
    }
}

/// The condition at an end of an axis, or on the wall of a ball or a shape, with n the outward normal.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Boundary {
    /// u = 0.
    #[serde(alias = "Dirichlet")]
    Zero,
    /// ∂u/∂n = 0.
    Neumann,
    /// ∂u/∂n + au = 0, with this a.
    Robin(Coefficient),
    /// The equation's own flux vanishes: P∇u·n, or the probability current.
    NoFlux,
    /// The solution stays bounded, at an end where the stiffness vanishes.
    Natural,
    /// The two ends are joined. Only for [`Axis::ends`].
    Periodic,
    /// u(x + L) = exp(i phase) u(x), with this phase and the axis's length L. Only for [`Axis::ends`].
    Bloch(Coefficient),
}
