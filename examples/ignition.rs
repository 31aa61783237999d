//! Thermal ignition in a disc with a cold pipe through it: the critical λ, and the temperature there.

use eigenbench::{Amplitudes, Domain, Error, Hole, Options, Problem, Suite};

fn main() -> Result<(), Error> {
    let pipe = Hole { centre: vec![0.4.into(), 0.0.into()], radius: 0.2.into() };
    let problem = Problem::Gelfand {
        domain: Domain::Ball { dim: 2, holes: vec![pipe] },
        nonlinearity: "exp(u/(1 + beta*u))".into(),
        amplitude: Amplitudes { from: 0.5, to: 3.0, at: Vec::new() },
        solutions_at: Vec::new(),
    };
    let mut options = Options::default();
    options.seed = 7;
    let outcome =
        eigenbench::solve(&Suite::new("ignition", problem).constant("beta", 0.05), &options)?;
    println!("{}", outcome.result.status);
    for fold in &outcome.result.folds {
        println!("ignition at λ = {:.5}, hottest at {:.3?}", fold.lambda, fold.peak);
        let points: Vec<Vec<f64>> = (-4..=4).map(|x| vec![f64::from(x) / 4.5, 0.0]).collect();
        for (point, u) in points.iter().zip(outcome.solution(fold.amplitude)?.at(&points)?) {
            println!(
                "  x1 = {:6.3}: {}",
                point[0],
                u.map_or("in the pipe".into(), |u| format!("u = {:.4}", u[0]))
            );
        }
    }
    Ok(())
}
