//! The `on_a_card` test runs on a GPU (`just test-gpu`), or on the host shim (`just test-cuda-shim`).

use super::{CudaEngine, layout};
use crate::engine::tests::{assert_close, cases, flat};
use crate::engine::{DfdxEngine, Engine};

use proptest::prelude::*;

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..crate::seeded(6) })]

    #[test]
    #[ignore = "needs a GPU"]
    fn on_a_card_the_kernel_matches_dfdx(case in cases()) {
        // With 3 thread blocks, the tiles do not share out evenly and each block takes several.
        let mut cuda = CudaEngine::open(0).unwrap().with_max_grid(3);
        let mut dfdx = DfdxEngine::on_cpu();
        let outputs = |engine: &mut dyn Engine<f32>| flat(&engine.forward(&case.network(), &case.inputs()).unwrap().rows);
        assert_close(&outputs(&mut cuda), &outputs(&mut dfdx), 1e-4);
        assert_close(&case.gradient(&mut cuda), &case.gradient::<f32>(&mut dfdx), 1e-4);
    }

    #[cfg(feature = "dfdx-cuda")]
    #[test]
    #[ignore = "needs a GPU"]
    fn on_a_card_dfdx_matches_itself_on_the_cpu_and_repeats_every_bit(case in cases()) {
        let (mut card, mut cpu) = (DfdxEngine::on_card(0).unwrap(), DfdxEngine::on_cpu());
        for (found, expected) in case.everything::<f32>(&mut card).iter().zip(case.everything::<f32>(&mut cpu)) {
            assert_close(found, &expected, 1e-4);
        }
        for (found, expected) in case.everything::<f64>(&mut card).iter().zip(case.everything::<f64>(&mut cpu)) {
            assert_close(found, &expected, 1e-12);
        }
        prop_assert_eq!(case.gradient::<f32>(&mut card), case.gradient::<f32>(&mut card));
    }
}

#[test]
fn a_shape_that_cannot_fit_is_refused() {
    assert_eq!(layout::tile_size(25, 12).unwrap(), 8);
    assert_eq!(layout::tile_size(80, 52).unwrap(), 1);
    assert!(layout::tile_size(1024, 12).unwrap_err().0.contains("--engine simd"));
}
