//! One cost-and-gradient step of the paper's Stepanov network, on both CPU engines. The throughput
//! that criterion prints is in floating-point operations.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use eigenbench::EngineChoice;
use eigenbench::internal::{Engines, InstructionSet, Request, SimdEngine, Step, peak};

fn gradient_step(criterion: &mut Criterion) {
    let step = Step::stepanov(1024).expect("the suite is built in");
    let mut group = criterion.benchmark_group("gradient step");
    group.throughput(Throughput::Elements(step.operations() as u64)).sample_size(10);
    for instructions in InstructionSet::available() {
        println!("{} peak: {:.0} Gelem/s", instructions.name, 1e-9 * peak(instructions));
        let mut engine = SimdEngine::new(instructions);
        group.bench_function(format!("simd, {}", instructions.name), |bencher| {
            bencher.iter(|| step.run(&mut engine).expect("a step"))
        });
    }
    let mut engines = Engines::open(Request { choice: EngineChoice::Dfdx, ..Request::default() })
        .expect("the CPU is there");
    group.bench_function("dfdx", |bencher| {
        bencher.iter(|| step.run(engines.single.as_mut()).expect("a step"))
    });
    group.finish();
}

criterion_group!(benches, gradient_step);
criterion_main!(benches);
