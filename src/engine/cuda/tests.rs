//! The `on_a_card` tests run on a GPU (`just test-gpu`), or on the host shim (`just test-cuda-shim`).

use super::layout::{self, Layout};
use super::{Card, CudaEngine, CudaType};
use crate::engine::tests::{Case, assert_close, cases};
use crate::engine::{DfdxEngine, Engine, EngineChoice, Engines, Request};
use crate::math::Real;
use proptest::prelude::*;

fn matches_dfdx<T: Real + CudaType>(case: &Case, dfdx: &mut dyn Engine<T>, tolerance: f64) {
    let mut cuda = CudaEngine::<T>::new(&Card::open(0).unwrap());
    let mut layout = Layout::new(case.network().shape, case.inputs::<T>().channels).unwrap();
    // With 3 thread blocks, the tiles do not share out evenly and each block takes several.
    layout.max_grid = 3;
    cuda.load(layout).unwrap();
    for (found, expected) in case.everything(&mut cuda).iter().zip(case.everything(dfdx)) {
        assert_close(found, &expected, tolerance);
    }
}

#[test]
#[ignore = "needs a GPU, with cuBLAS and cuSOLVER"]
fn on_a_card_the_kernels_of_the_normal_equations_pass_their_self_check() {
    let request =
        Request { choice: EngineChoice::Cuda, is_second_order: true, ..Request::default() };
    let Engines { double, warning, .. } = Engines::open(request).unwrap();
    assert!(warning.is_none() && double.own_equations().is_some(), "{warning:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..crate::seeded(4) })]

    #[test]
    #[ignore = "needs a GPU"]
    fn on_a_card_the_kernel_matches_dfdx(case in cases()) {
        matches_dfdx::<f32>(&case, &mut DfdxEngine::on_cpu(), 1e-4);
        matches_dfdx::<f64>(&case, &mut DfdxEngine::on_cpu(), 1e-12);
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
    assert_eq!(layout::tile_size::<f32>(25, 12).unwrap(), 8);
    assert_eq!(layout::tile_size::<f32>(80, 52).unwrap(), 1);
    assert!(layout::tile_size::<f64>(80, 52).is_err());
    assert!(layout::tile_size::<f32>(1024, 12).unwrap_err().0.contains("--engine simd"));
}
