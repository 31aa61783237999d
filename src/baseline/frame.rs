//! Coordinates y = Rx, with an orthogonal R, in which a problem has a structure that its own axes hide.

use super::needs::unsuited;
use super::shape::ModeShape;
use crate::math::{dot, worst};
use crate::problem::{Coefficient, Field, Invalid, Task};

/// The most that rounding is taken to leave of RRᵀ − I.
const ROUNDING: f64 = 1e-12;

/// The rows of R.
pub struct Frame(Vec<Vec<f64>>);

impl Frame {
    /// `text` is the coordinate yᵢ, as a function of the index `i`.
    pub fn new(task: &Task, text: &str) -> Result<Self, Invalid> {
        let coordinates = task.scope(1.0)?.vector("frame", &[Coefficient::each(text)])?;
        let (dim, origin) = (coordinates.len(), vec![0.0; coordinates.len()]);
        let row = |y: &Field| {
            let slopes = (0..dim).map(|axis| y.derivative(axis).constant());
            slopes.collect::<Option<Vec<f64>>>().filter(|_| y.at(&origin) == 0.0)
        };
        let is_orthogonal = |rows: &Vec<Vec<f64>>| {
            let pairs = (0..dim).flat_map(|i| (0..dim).map(move |j| (i, j)));
            worst(pairs.map(|(i, j)| (dot(&rows[i], &rows[j]) - f64::from(i == j)).abs()))
                < ROUNDING
        };
        let rows = coordinates.iter().map(row).collect::<Option<_>>().filter(is_orthogonal);
        rows.map(Self).ok_or_else(|| unsuited("the `frame` must be a turn or a mirror of the axes"))
    }

    /// The same function of y.
    pub fn function(&self, of_x: &Field) -> Field {
        of_x.substitute(&|axis| {
            let term = |(i, row): (usize, &Vec<f64>)| Field::variable(i) * row[axis].into();
            Field::sum(self.0.iter().enumerate().map(term))
        })
    }

    /// The component along yᵢ of a vector field, as a function of y.
    pub fn component(&self, vector: &[Field], i: usize) -> Field {
        let term = |(entry, factor): (&Field, &f64)| entry.clone() * (*factor).into();
        self.function(&Field::sum(vector.iter().zip(&self.0[i]).map(term)))
    }

    /// A mode of the first `count` coordinates, each over `reach`, as one of x.
    pub fn shape(&self, count: usize, reach: f64, mode: ModeShape) -> ModeShape {
        let scaled = |row: &Vec<f64>| row.iter().map(|entry| entry / reach).collect();
        ModeShape::Turned(self.0.iter().take(count).map(scaled).collect(), Box::new(mode))
    }
}
