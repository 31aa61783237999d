//! The tunnelling gap of a double well, as its barrier grows. The potential is a Rust closure.

use eigenbench::{Coefficient, Diffusion, Domain, Error, Find, Options, PerAxis, Problem, Suite};

fn main() -> Result<(), Error> {
    for barrier in [1.0, 2.0, 4.0] {
        let problem = Problem::Schrodinger {
            domain: Domain::Box {
                dim: 2,
                from: PerAxis::All((-3.0).into()),
                to: PerAxis::All(3.0.into()),
            },
            diffusion: Diffusion::Scalar(0.2.into()),
            potential: Coefficient::from_fn(move |x| {
                barrier * (x[0] * x[0] - 1.0).powi(2) + x[1] * x[1]
            }),
            find: Find::Lowest(2),
        };
        let result =
            eigenbench::solve(&Suite::new("double-well", problem), &Options::default())?.result;
        if let [ground, excited] = result.eigenvalues[..] {
            println!("barrier {barrier}: gap {:.5} ({})", excited.re - ground.re, result.status);
        }
    }
    Ok(())
}
