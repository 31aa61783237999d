//! What changes from step to step. The host writes it for many steps ahead, so that they need nothing else.

use crate::engine::cuda::cuda_struct;

cuda_struct! {
    /// The optimiser's numbers for one step.
    pub struct Factors {
        rate: f64,
        first_decay: f32,
        second_decay: f32,
        unbias: f32,
        damp_above: f32,
    }
}

cuda_struct! {
    pub struct Scheduled {
        /// Of the points of the volume, and of those on the faces.
        key: u64,
        face_key: u64,
        /// The annealed constant's value.
        annealed: f64,
        factors: Factors,
    }
}
