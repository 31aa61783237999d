//! A potential on all of space that is a sum over the coordinates of another frame. Walls stand at ±`reach` on each.

use super::frame::Frame;
use super::needs::{linear, unsuited};
use super::space::Particle;
use super::{Answer, separated};
use crate::math::worst;
use crate::problem::{Invalid, Operator, Region, Task};

/// The walls are also tried at this share of the reach, so that the error includes theirs.
const NEARER: f64 = 0.9;

pub fn solve(
    task: &Task,
    frame: &str,
    reach: f64,
    degree: usize,
) -> Result<(Answer, f64), Invalid> {
    Invalid::outside(1e-6..=1e6, "reach", reach)?;
    let particle = Particle::of(task, "SeparatedFrame")?;
    let cause = "`SeparatedFrame` needs the same diffusion along every axis";
    particle.scalar_diffusion().ok_or_else(|| unsuited(cause))?;
    let (frame, dim) = (Frame::new(task, frame)?, particle.dim());
    let turned = Operator { multiplier: frame.function(&particle.potential), ..linear(task, 1.0)? };
    let within = |reach: f64| {
        let region = Region::walled(vec![(-reach, reach); dim]);
        separated::modes(task, &Operator { region, ..turned.clone() }, degree, 1)
    };
    let ((mut answer, error), (nearer, _)) = (within(reach)?, within(NEARER * reach)?);
    let changes = answer.spectrum.iter().zip(nearer.spectrum).map(|(a, b)| (a - b).abs());
    let error = worst(changes.chain([error]));
    for shape in answer.shapes.iter_mut().chain(answer.partners.iter_mut().map(|own| &mut own.1)) {
        *shape = frame.shape(dim, reach, shape.clone());
    }
    Ok((Answer::Modes(answer), error))
}
