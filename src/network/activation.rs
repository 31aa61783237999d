//! Activation functions and their first three derivatives.

use crate::math::elementary::{exp, sin_cos};
use crate::math::{BLOCK, Real, Row};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Activation {
    /// z / (1 + e⁻ᶻ), the paper's choice.
    Swish,
    Tanh,
    Sine,
}

impl Activation {
    /// Writes s, and s′, s″ and s‴, at z. Jets need s″, and their gradient needs one more.
    #[inline(always)]
    pub fn differentiate<T: Real>(self, z: &Row<T>, s: &mut Row<T>, d: &mut [Row<T>; 3]) {
        let (one, two) = (T::one(), T::of(2.0));
        match self {
            Self::Swish => {
                let sigmoid = exp(&z.map(|z| -z)).map(|power| one / (one + power));
                for p in 0..BLOCK {
                    let (z, sigmoid) = (z[p], sigmoid[p]);
                    let first = sigmoid * (one - sigmoid);
                    let second = first * (one - two * sigmoid);
                    let third = first * (one - T::of(6.0) * first);
                    s[p] = z * sigmoid;
                    d[0][p] = sigmoid + z * first;
                    d[1][p] = two * first + z * second;
                    d[2][p] = T::of(3.0) * second + z * third;
                }
            }
            Self::Tanh => {
                *s = exp(&z.map(|z| two * z)).map(|power| one - two / (one + power));
                for p in 0..BLOCK {
                    let first = one - s[p] * s[p];
                    d[0][p] = first;
                    d[1][p] = -two * s[p] * first;
                    d[2][p] = first * (T::of(4.0) - T::of(6.0) * first);
                }
            }
            Self::Sine => {
                let (sin, cos) = sin_cos(z);
                (*s, *d) = (sin, [cos, sin.map(|sin| -sin), cos.map(|cos| -cos)]);
            }
        }
    }
}
