//! Activation functions and their first three derivatives.

use crate::math::Real;
use crate::math::elementary::{exp, sin_cos};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Activation {
    /// z / (1 + e⁻ᶻ), the paper's choice.
    Swish,
    Tanh,
    Sine,
}

impl Activation {
    /// s, s′, s″ and s‴ at z. Jets need s″, and their gradient needs one more.
    #[inline(always)]
    pub fn derivatives<T: Real>(self, z: T) -> [T; 4] {
        let (one, two) = (T::one(), T::of(2.0));
        match self {
            Self::Swish => {
                let sigmoid = one / (one + exp(-z));
                let first = sigmoid * (one - sigmoid);
                let second = first * (one - two * sigmoid);
                let third = first * (one - T::of(6.0) * first);
                [
                    z * sigmoid,
                    sigmoid + z * first,
                    two * first + z * second,
                    T::of(3.0) * second + z * third,
                ]
            }
            Self::Tanh => {
                let tanh = one - two / (one + exp(two * z));
                let first = one - tanh * tanh;
                [tanh, first, -two * tanh * first, first * (T::of(4.0) - T::of(6.0) * first)]
            }
            Self::Sine => {
                let (sin, cos) = sin_cos(z);
                [sin, cos, -sin, -cos]
            }
        }
    }
}
