//! A task, for a solver in the same process.

use super::order::Order;
use super::solved::Solved;
use crate::entry::{Answer, Posed, score_answer};
use crate::run::{Silent, on_threads};
use crate::store::outcome::Outcome;
use crate::text::error::Error;
use num_complex::Complex64;
use std::path::Path;

pub struct Task(Posed);

impl Task {
    pub fn new(order: &Order) -> Result<Self, Error> {
        on_threads(None, || Posed::new(order.prepare(&order.options()?)?)).map(Self)
    }

    /// The text of `problem.json`.
    pub fn description(&self) -> Result<String, Error> {
        on_threads(Some(1), || self.0.description())
    }

    pub fn points(&self) -> &[Vec<f64>] {
        &self.0.points
    }

    /// `answer` is the text of `answer.json`. Each of the `modes` has a real and an imaginary part for each point.
    pub fn score(
        &self,
        answer: &str,
        modes: Option<Vec<Vec<f64>>>,
        out: Option<&Path>,
    ) -> Result<Solved, Error> {
        let complex = |parts: &Vec<f64>| {
            parts.as_chunks().0.iter().map(|[re, im]| Complex64::new(*re, *im)).collect()
        };
        let answer = Answer::parse(answer)
            .map_err(|cause| Error::Other(format!("the answer is wrong: {cause}")))?;
        let answer =
            Answer { modes: modes.map(|modes| modes.iter().map(complex).collect()), ..answer };
        let result = on_threads(None, || score_answer(&self.0, &answer, out, &Silent))?;
        Ok(Solved::new(Outcome { result, models: Vec::new() }, Vec::new()))
    }
}
