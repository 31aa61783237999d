//! The parts of a step that a whole one cannot show. They run on a GPU, or on the host shim.

use super::optimiser::CardOptimiser;
use super::schedule::Factors;
use crate::engine::cuda::layout::Layout;
use crate::engine::cuda::{Address, Card, Grid, Passes, Source, cuda_struct};
use crate::engine::tests::assert_close;
use crate::expression::cuda::{CudaFunction, FUNCTIONS};
use crate::expression::{Curve, Field, Names, compile};
use crate::math::random::{Purpose, Random};
use crate::network::{Activation, Network, Shape};
use crate::solver::optimiser::{Optimiser, OptimiserKind, Tuning};

/// SOAP's steps depend on rounding wherever its Gram matrices are nearly singular, as those of a real training are. So
/// these gradients are random, and the Gram matrices are filled first.
#[test]
#[ignore = "needs a GPU"]
fn on_a_card_the_kernels_of_the_optimisers_follow_the_host() {
    let (card, random) = (Card::open(0).unwrap(), &mut Random::new(1, Purpose::Checking, 0));
    let shape = Shape { inputs: 3, width: 6, depth: 3, outputs: 9, activation: Activation::Tanh };
    let damped = Tuning { momentum: Some(0.8), damp_above: Some(0.1) };
    for (kind, tuning) in [OptimiserKind::Adam, OptimiserKind::Soap]
        .into_iter()
        .flat_map(|kind| [(kind, Tuning::default()), (kind, damped)])
    {
        let (mut network, mut optimiser) =
            (Network::orthogonal(shape, 1.0, random), Optimiser::new(kind, shape));
        let mut gradient = || {
            (0..shape.parameters())
                .map(|at| (1 + at % 5) as f64 * random.normal())
                .collect::<Vec<_>>()
        };
        (0..25).for_each(|_| optimiser.tuned_step(&mut network, &gradient(), 0.01, tuning));
        let (start, mut own, mut own_optimiser) =
            (network.clone(), network.clone(), optimiser.clone());

        let (mut passes, mut factors) =
            (Passes::new(&card, Layout::new(shape, 1).unwrap()).unwrap(), card.array());
        passes.reserve_taped(1).unwrap();
        let loaded = CardOptimiser::load(
            &card,
            (&own, &mut own_optimiser),
            &passes,
            factors.reserve(1).unwrap(),
        )
        .unwrap();
        for _ in 0..20 {
            let (gradient, (decays, refreshes)) = (gradient(), own_optimiser.count_step(tuning));
            optimiser.tuned_step(&mut network, &gradient, 0.01, tuning);
            passes
                .gradient
                .upload(&gradient.iter().map(|entry| *entry as f32).collect::<Vec<_>>())
                .unwrap();
            let (first_decay, second_decay, damp_above) =
                (decays.first, decays.second, tuning.damp_above.unwrap_or(0.0));
            factors
                .upload(&[Factors {
                    rate: 0.01,
                    first_decay,
                    second_decay,
                    unbias: decays.unbias,
                    damp_above,
                }])
                .unwrap();
            unsafe { loaded.launch(tuning.damp_above.is_some(), refreshes) }.unwrap();
        }
        loaded.download(&mut own, &mut own_optimiser).unwrap();
        let moves = |end: &Network| {
            end.weights.iter().zip(&start.weights).map(|(a, b)| a - b).collect::<Vec<_>>()
        };
        assert_close(&moves(&own), &moves(&network), 1e-3);
    }
}

cuda_struct! {
    struct Evaluation {
        points: Address<f64>,
        values: Address<f64>,
    }
}

struct Plane;

impl Names for Plane {
    fn value(&self, name: &str) -> Result<Field, String> {
        Ok(Field::variable(usize::from(name == "y")))
    }

    fn curve(&self, name: &str) -> Option<Curve> {
        (name == "table").then(|| {
            vec![(-1.0, 2.0), (0.0, 0.5), (0.4, 1.0), (1.0, -1.0), (2.0, 0.0)].try_into().unwrap()
        })
    }
}

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_the_kernel_of_each_function_has_the_hosts_values_and_nans() {
    let unary = "sin cos tan asin acos atan sinh cosh tanh sech asinh acosh atanh exp ln log2 log10 sqrt cbrt abs sign floor ceil erf table";
    let others = "-x; not x; x + y; x - y; x*y; x/y; x^y; x^3; x^-2; atan2(x, y); hypot(x, y); min(x, y); max(x, y); x < y; x <= y; \
        x and y; x or y; if(x, y, 2); x*(1/0)";
    let texts = unary
        .split(' ')
        .map(|name| format!("{name}(x)"))
        .chain(others.split("; ").map(String::from));
    let fields = texts.map(|text| compile(&text, &Plane).unwrap());
    let fields: Vec<Field> = fields
        .flat_map(|field| [field.derivative(0).derivative(0), field.derivative(0), field])
        .collect();
    let mut function = CudaFunction::new("evaluate", "double* to");
    fields
        .iter()
        .enumerate()
        .for_each(|(at, field)| function.store(&format!("to[{at}]"), field).unwrap());
    let numbers = [-1.5, -0.3, 0.0, 0.7, 1.3, f64::NAN];
    let points: Vec<[f64; 2]> = numbers.iter().flat_map(|x| numbers.map(|y| [*x, y])).collect();
    let kernel = format!(
        "KERNEL(run) {{ EACH(at, {}) evaluate(a.points + 2 * at, a.values + {} * at); }}",
        points.len(),
        fields.len()
    );

    let card = Card::open(0).unwrap();
    let (mut inputs, mut outputs, count) =
        (card.array(), card.array(), points.len() * fields.len());
    let arguments = Evaluation {
        points: inputs.upload(points.as_flattened()).unwrap(),
        values: outputs.reserve(count).unwrap(),
    };
    let source = Source::new(&[]).add(FUNCTIONS).add(&function.text()).add(&kernel);
    let kernels = card.kernels(&source).unwrap();
    unsafe { kernels.launch("run", Grid::for_each(points.len()), &arguments) }.unwrap();
    for (at, found) in outputs.download(count).unwrap().into_iter().enumerate() {
        let (point, field) = (&points[at / fields.len()], &fields[at % fields.len()]);
        let expected = field.at(point);
        let agrees = found == expected
            || (found.is_nan() && expected.is_nan())
            || (found - expected).abs() < 1e-9 * expected.abs().max(1.0);
        assert!(agrees, "{found} against {expected} at {point:?} for {field:?}");
    }
}
