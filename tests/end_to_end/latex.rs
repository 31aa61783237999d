//! The tables for LaTeX, as pdfLaTeX takes them.

use crate::support::*;
use serde_json::json;

/// Compiles a plain article that inputs these files, and returns the log.
fn compiled(desk: &Desk, files: &[&str]) -> String {
    let inputs: String = files.iter().map(|file| format!("\\input{{{file}}}\n")).collect();
    desk.write(
        "paper.tex",
        format!("\\documentclass{{article}}\n\\begin{{document}}\n{inputs}\\end{{document}}\n"),
    );
    let mut command = std::process::Command::new("pdflatex");
    command.current_dir(desk.path("")).args([
        "-halt-on-error",
        "-interaction=nonstopmode",
        "paper",
    ]);
    let log = Reply::of(command.output().unwrap()).exits(0).out;
    assert!(!log.contains("Float too large"), "{log}");
    log
}

#[test]
#[ignore = "needs pdflatex: just test-latex"]
fn in_latex_the_published_tables_compile() {
    let desk = Desk::new();
    desk.copy(&project("reports/reference"), "reference");
    desk.write("answer/answer.json", r#"{"solver": "a_b & c", "seconds": 2, "eigenvalues": [1]}"#);
    desk.run("score hlz-schrodinger answer --out theirs").exits(1);
    desk.run("run hlz-schrodinger --no-report --out ours").exits(0);
    desk.run("report ours theirs --brief --out board").exits(0);
    assert!(desk.read("reference/errors.tex").matches("\\caption").count() > 50);
    compiled(&desk, &["reference/errors.tex", "board/errors.tex", "board/board.tex"]);
}

#[test]
#[ignore = "needs pdflatex: just test-latex"]
fn in_latex_many_long_tables_of_any_text_compile() {
    let desk = Desk::new();
    desk.copy(&project("tests/fixtures/format-1/finished/sums"), "out/0");
    let mut result = desk.result("out/0");
    result["suite"] = json!("Schrödinger's ε² ± 波 \\end{table} 100% $_^~#&");
    result["checks"][0]["name"] = json!("[λ] * − ω");
    result["checks"] = json!(vec![result["checks"][0].clone(); 100]);
    for seed in 0..60 {
        result["seed"] = json!(seed);
        desk.copy(&project("tests/fixtures/format-1/finished/sums"), &format!("out/{seed}"));
        desk.write(&format!("out/{seed}/result.json"), result.to_string());
    }
    desk.run("report out --brief --out report").exits(0);
    assert_eq!(desk.read("report/errors.tex").matches("$\\omega$").count(), 6000);
    compiled(&desk, &["report/errors.tex"]);
}
