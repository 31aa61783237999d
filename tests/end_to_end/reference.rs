//! The stored report, and the command that makes it.

use crate::support::*;
use serde_json::{Value, json};

const LIST: &str =
    r#"[(suites: ["suite.ron"], seeds: "1-3"), (suites: ["suite.ron"], engine: "cuda")]"#;

fn results(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn desk() -> Desk {
    let desk = Desk::with(WELL);
    desk.write("list.ron", LIST);
    desk
}

fn held(desk: &Desk, page: &str) -> Vec<Value> {
    results(&desk.read(&format!("{page}/results.jsonl")))
}

#[test]
fn parts_are_merged_and_only_what_is_missing_is_run() {
    let desk = desk();
    desk.run("reference list.ron --page a --out one --part 1/3").exits(0).says("1 of 4 runs");
    desk.run("reference list.ron --page b --out two --part 2/3").exits(0);
    let before = [held(&desk, "a"), held(&desk, "b")].concat();
    desk.run("reference list.ron --page a --out three --take b").exits(0).says("1 of 4 runs");
    let after = held(&desk, "a");
    assert_eq!((after.len(), &after[..2]), (3, &before[..]));
    desk.run("reference list.ron --page a --out four").exits(0).says("0 of 4 runs");
    assert_eq!(held(&desk, "a"), after);

    desk.write("b/results.jsonl", desk.read("b/results.jsonl") + "<<<<<<< HEAD\n");
    desk.run("reference list.ron --page b").exits(2).says("results.jsonl:2");
}

#[test]
fn a_result_of_another_solver_or_of_other_settings_is_not_kept() {
    let desk = desk();
    desk.run("sweep suite.ron --seeds 1-2 --engine simd --out runs --no-report").exits(0);
    let mut other = desk.result("runs/seed-2/well");
    other["solver_hash"] = json!("0");
    desk.write("runs/seed-2/well/result.json", other.to_string());
    let draw = |flags: &str| desk.run(&format!("reference list.ron --no-runs --page page {flags}"));
    draw("--out one --take runs").exits(0).says("1 runs have finished");
    desk.write("suite.ron", edited(WELL, "steps: 900", "steps: 901"));
    draw("--out one").exits(0).says("0 runs have finished");
    assert_eq!(held(&desk, "page").len(), 1);
}

#[test]
fn a_folder_of_other_files_is_not_replaced() {
    let desk = desk();
    desk.write("mine/notes.txt", "keep");
    desk.run("reference list.ron --page mine").exits(2).says("no published report");
    desk.run("reference list.ron --page page --out page/runs").exits(2).says("inside it");
    desk.run("reference list.ron --part 4/3").exits(2).says("2/3");
    for (list, cause) in [(r#"[(engine: "gpu")]"#, "no engine"), (r#"[(seeds: "x")]"#, "seed")] {
        desk.write("list.ron", list);
        desk.run("reference list.ron").exits(2).says(cause);
    }
    assert_eq!(desk.read("mine/notes.txt"), "keep");
}

#[test]
fn figures_are_redrawn_from_the_report_alone() {
    let desk = Desk::new();
    desk.write("list.ron", r#"[(suites: ["gelfand-4d-hole"])]"#);
    desk.run("reference list.ron --page page --out one").exits(0);
    let drawn = || {
        ["report.html", "figures/paper-fig-6-tuned-4.svg"]
            .map(|name| desk.read(&format!("page/{name}")))
    };
    let before = drawn();
    desk.run("reference list.ron --page page --out two").exits(0).says("0 of 1 runs");
    assert!(drawn() == before && before[1].contains("(d) λ = "));
}

#[test]
fn the_stored_report_is_short_small_and_from_one_solver() {
    let read =
        |name: &str| std::fs::read_to_string(project("reports/reference").join(name)).unwrap();
    let page = read("report.html");
    let pieces = page.split_once("<body").unwrap().1.split('<');
    let text: String = pieces.filter_map(|piece| Some(piece.split_once('>')?.1)).collect();
    let words = text.split_whitespace().count();
    assert!((1000..=2500).contains(&words), "{words}");
    assert!(text.contains("Fig. 3 may need only more training"));

    let files = walkdir::WalkDir::new(project("reports/reference")).into_iter();
    let bytes: u64 = files.map(|entry| entry.unwrap().metadata().unwrap().len()).sum();
    assert!(bytes <= 5_000_000, "{bytes}");

    let results = results(&read("results.jsonl"));
    assert!(results[0]["solver_hash"].is_string());
    assert!(results.iter().all(|own| own["solver_hash"] == results[0]["solver_hash"]));
}

#[test]
fn every_run_of_the_stored_list_is_valid() {
    let desk = Desk::new();
    desk.copy(&project("suites"), "suites");
    desk.copy(&project("benches"), "benches");
    desk.run("reference benches/reference.ron --no-runs").exits(0).says("0 runs have finished");
}
