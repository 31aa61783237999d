//! A bad file gets its name, line and cause, and exit status 2, before anything is touched.

use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn each_fault_has_its_line_and_cause() {
    let holes =
        |holes: &str| edited(DISC, "Ball(dim: 2)", &format!("Ball(dim: 2, holes: [{holes}])"));
    let faulty = [
        edited(WELL, "potential", "potentail"),
        edited(WELL, "Schrodinger", "Schroedinger"),
        edited(WELL, "0*x1", "x3"),
        edited(WELL, "0*x1", "2x1"),
        edited(CIRCLE, "diffusion: \"eps\"", "diffusion: \"esp\""),
        edited(CIRCLE, "[2]", "[2, 3]"),
        edited(WELL, "diffusion: 1", "diffusion: NaN"),
        edited(CIRCLE, "re: -0.4", "re: inf"),
        edited(WELL, "0*x1", "1/(x1 - 0.5)"),
        edited(WELL, "0*x1", "sqrt(x1 - 0.01)"),
        edited(WELL, "\"0*x1\"", "x1"),
        edited(WELL, "diffusion: 1", "diffusion: [[1, 0.5], [0, 1]]"),
        edited(WELL, "diffusion: 1", "diffusion: [[1, 2], [2, 1]]"),
        edited(WELL, "diffusion: 1", "diffusion: \"1 + x1\""),
        edited(WELL, "to: 1", "to: 0"),
        holes("(centre: [0.2, 0], radius: 0.3), (centre: [-0.2, 0], radius: 0.3)"),
        holes("(centre: [0.8, 0], radius: 0.3)"),
        edited(DISC, "exp(u)", "1/(1 - u)"),
        edited(WELL, "Lowest(1)", "Lowest(0)"),
        edited(WELL, "\"well\"", "\"../well\""),
        edited(WELL, "dim: 2", "dim: 4000000000"),
        edited(WELL, "Lowest(1)", "Index(4000000000)"),
        edited(WELL, "Lowest(1)", "Index(201)"),
        edited(WELL, "width: 12", "width: 4000000000"),
        edited(WELL, "width: 12, depth: 2", "width: 1024, depth: 64"),
        edited(WELL, "width: 12", "iterations: 12"),
        edited(WELL, "expect:", "tolerances: (l2: 1e-3), expect:"),
        edited(WELL, "Lowest(1)", "Lowest(2)"),
        edited(CIRCLE, "\"eps\": 0.5", "\"eps\": \"2*eps\""),
        edited(WELL, "name:", "format: 2, novelty: 1, name:"),
        edited(WELL, "    ),\n", ""),
        "[".repeat(100_000),
        " ".repeat(17 << 20),
        String::new(),
    ];
    let desk = Desk::with(WELL);
    desk.run("run suite.ron --out out").exits(0);
    let (earlier, mut messages) = (desk.read("out/well/result.json"), String::new());
    for suite in faulty {
        desk.write("suite.ron", suite);
        let message = desk.run("check suite.ron").exits(2).err;
        assert_eq!(desk.run("run suite.ron --out out").exits(2).err, message);
        messages += &message;
    }
    assert_eq!(desk.read("out/well/result.json"), earlier);
    insta::assert_snapshot!(messages);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let desk = Desk::with(CIRCLE);
    let expected = desk.run("check suite.ron --resolved").exits(0).out;
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for saved in [
        format!("\u{feff}{CIRCLE}").into_bytes(),
        format!("// it's \"(\r\n\r\n{}\r\n", CIRCLE.replace('\n', "\r\n\r\n")).into_bytes(),
        format!("// old Mac\r{}", CIRCLE.replace('\n', "\r")).into_bytes(),
        [b"/* Schr\xf6dinger /* nested */ */\n", CIRCLE.as_bytes()].concat(),
        utf16(format!("\u{feff}{CIRCLE}"), u16::to_le_bytes),
        utf16(format!("\u{feff}{CIRCLE}"), u16::to_be_bytes),
        utf16(CIRCLE.into(), u16::to_le_bytes),
        CIRCLE.replace("re: -", "re:\u{a0}−").into_bytes(),
    ] {
        desk.write("suite.ron", saved);
        assert_eq!(desk.run("check suite.ron --resolved").exits(0).out, expected);
    }
}

#[test]
fn wrong_calls() {
    let desk = Desk::with(WELL);
    desk.run("run stepanow").exits(2).says("did you mean `stepanov`");
    desk.run("run missing.ron").exits(2).says("cannot read missing.ron");
    desk.run("run suite.ron --threads 0").exits(2);
    desk.run("run suite.ron --recipe other").exits(2).says("tuned");
    desk.run("report nowhere").exits(2).says("nowhere");
    desk.write("twin.ron", WELL);
    desk.run("replicate --suites .").exits(2).says("has the same name");
    assert!(!desk.path("reports").exists());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_suite_is_read_or_refused_with_a_cause(which in 0..3usize, at in 0..400usize, cut in 0..6usize, insert in r#"([-0-9e.,:()\[\]"\\/*']|NaN|\PC){0,4}"#) {
        let suite = [WELL, CIRCLE, DISC][which];
        let at = at % (suite.len() - cut);
        if let Err(error) = eigenbench::Suite::parse(&format!("{}{insert}{}", &suite[..at], &suite[at + cut..])) {
            prop_assert!(error.to_string().starts_with("suite:"), "{error}");
        }
    }
}
