//! A start from the modes of a neighbouring problem.

use super::state::Training;
use crate::network::{Ansatz, Shape};
use crate::solver::modes::Modes;
use crate::solver::plan::settings::NetworkSettings;

impl Training {
    /// Takes over the hidden layers, the envelope and the wanted modes, if the networks are alike. The spare modes
    /// stay random, so that they can find a level that has come down since.
    pub(in crate::solver) fn inherit(&mut self, plan: &NetworkSettings, previous: &Modes) {
        let (Ansatz::Whole(old) | Ansatz::Bloch(_, old)) = &previous.model else { return };
        let (shape, functions) = (self.model.network.shape, self.model.functions());
        let is_alike = Shape { outputs: shape.outputs, ..old.network.shape } == shape
            && old.start.is_none()
            && self.model.start.is_none()
            && old.envelope == self.model.envelope
            && old.functions() <= functions;
        if !is_alike {
            return;
        }
        let (last, weights) = (shape.layer(shape.depth), &mut self.model.network.weights);
        let (hidden, outputs) = old.network.weights.split_at(last.offset);
        weights[..last.offset].copy_from_slice(hidden);

        let (new_parts, old_parts) =
            (1 + usize::from(self.complex), 1 + usize::from(previous.complex));
        let modes_per_target = self.groups.first().map_or(1, |group| group.size);
        let place = |output: usize| match output < old.functions() {
            true => output / old_parts * modes_per_target * new_parts + output % old_parts,
            false => functions,
        };
        for (output, row) in outputs.chunks(last.columns()).enumerate() {
            if let Some(to) = weights[last.offset..].chunks_mut(last.columns()).nth(place(output)) {
                to.copy_from_slice(row);
            }
        }
        // The first stage of counting only finds the modes' shapes.
        if plan.adapt && self.groups.is_empty() {
            self.stage = plan.stages.len() - 1;
        }
    }
}
