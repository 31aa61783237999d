//! `task`, `score` and the board, from the command line.

use crate::support::{DISC, Desk, WELL, wait_until};

const WELL_ANSWER: &str =
    r#"{"solver": "by hand", "seconds": 2, "eigenvalues": [{"re": 19.7392088}]}"#;

/// Our own run of a suite, handed in as an answer. Gives the text of `modes.csv`.
fn hand_in(desk: &Desk, suite: &str) -> String {
    desk.run(&format!("run {suite} --out own --no-report")).exits(0);
    desk.run(&format!("task {suite} --out task")).exits(0);
    let modes = desk.run(&format!("eval own/{suite} --points task/points.csv")).exits(0).out;
    desk.write("answer/modes.csv", &modes);
    desk.write("answer/answer.json", desk.read(&format!("own/{suite}/result.json")));
    modes
}

#[test]
fn our_own_modes_pass_however_they_are_saved_and_damaged_ones_do_not() {
    let desk = Desk::new();
    let modes = hand_in(&desk, "box-5d");
    let score = |text: &[u8]| {
        desk.write("answer/modes.csv", text);
        desk.run("score box-5d answer --out scored")
    };
    score(modes.as_bytes()).exits(0).says("mode 6: relative L2 error");
    let german = modes.replace(',', ";").replace('.', ",").replace('\n', "\r\n").to_uppercase();
    let utf16: Vec<u8> =
        format!("\u{feff}{german}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    score(&utf16).exits(0).says("box-5d: pass (");

    let lines: Vec<&str> = modes.lines().collect();
    let with_line = |line: &str| [&lines[..9], &[line], &lines[10..]].concat().join("\n");
    let (head, _) = lines[9].rsplit_once(',').unwrap();
    let (_, tail) = lines[9].split_once(',').unwrap();
    for (text, cause) in [
        (with_line(&format!("{head},nan")), "modes.csv:10: im6 is \"nan\""),
        (with_line(&format!("0.12345,{tail}")), "modes.csv:10: x1 is 0.12345"),
        (lines[..100].join("\n"), "rows are missing: it has 99"),
        (format!("{modes}{}", lines[1]), "this row is beyond"),
        (modes.replacen("re6", "other", 1), "too few modes"),
    ] {
        score(text.as_bytes()).exits(1).says(cause);
    }
    desk.run("score hlz-schrodinger answer").exits(1).says("another problem");
    desk.run("score box-5d answer --out own").exits(2).says("own runs");
    desk.run("score box-5d nowhere").exits(2).says("answer.json");
}

#[test]
fn our_own_branch_passes() {
    let desk = Desk::with(DISC);
    desk.run("run suite.ron --out own --no-report").exits(0);
    desk.write("answer/answer.json", desk.read("own/disc/result.json"));
    desk.run("score suite.ron answer --out scored").exits(0).says("expected fold 1");
    desk.run("report own scored --out both").exits(0);
    assert!(desk.read("both/board.csv").contains("entry: eigenbench"));
}

#[test]
fn a_file_without_known_values_has_a_task_but_no_score() {
    let desk = Desk::with(&WELL.replace("expect:", "// "));
    desk.write("answer/answer.json", WELL_ANSWER);
    desk.run("task suite.ron --out task").exits(0);
    desk.run("score suite.ron answer").exits(2).says("nothing to score");
}

#[test]
fn the_board_keeps_names_as_text_and_says_who_timed() {
    let desk = Desk::with(WELL);
    desk.run("run suite.ron --out own --no-report").exits(0);
    desk.write("answer/answer.json", WELL_ANSWER.replace("by hand", r"=<script>\\input{x}|_"));
    desk.run("score suite.ron answer --out first").exits(0);
    desk.write("answer/answer.json", r#"{"solver": "untimed", "eigenvalues": [21]}"#);
    desk.run("score suite.ron answer --out second").exits(1);
    desk.run("report own first second --out board").exits(0);
    let (html, markdown) = (desk.read("board/report.html"), desk.read("board/report.md"));
    assert!(html.contains("The board") && html.contains("timed by the entry itself"));
    let figure = desk.read("board/figures/board-error-against-time-1.svg");
    assert!(
        [html, markdown, figure]
            .iter()
            .all(|text| text.contains("&lt;script") && !text.contains("<script"))
    );
    assert!(desk.read("board/board.csv").contains("well,'=<script>"));
    assert!(
        ["board", "errors"]
            .iter()
            .all(|name| !desk.read(&format!("board/{name}.tex")).contains(r"\input"))
    );
    desk.run("compare first second").exits(1);
}

#[cfg(unix)]
mod commands {
    use super::*;
    use crate::support::Reply;

    /// Leaves a process behind that would go on writing.
    const ENDLESS: &str = "(while true; do echo . >> beats; sleep 0.02; done) & wait";

    fn with_script(script: &str) -> Desk {
        let desk = Desk::with(WELL);
        desk.write("entry.sh", script);
        desk.write("ready.json", WELL_ANSWER);
        desk
    }

    fn has_ended(desk: &Desk) -> bool {
        let beats = desk.read("beats");
        std::thread::sleep(std::time::Duration::from_millis(300));
        desk.read("beats") == beats
    }

    #[test]
    fn a_command_gets_its_arguments_whole_and_no_credit_for_an_old_answer() {
        let desk = with_script(
            r#"echo "$1"; test -f "$2/problem.json" && cp ready.json "$3/answer.json""#,
        );
        desk.run("score suite.ron --out out -- sh entry.sh $(date);*").exits(0).says("by hand");
        assert_eq!(desk.read("out/well/command.log"), "$(date);*\n");
        assert_ne!(desk.result("out/well")["seconds"], 2.0);
        desk.run("score suite.ron --out out -- true").exits(1).says("left no answer");
        desk.run("score suite.ron --out out -- false").exits(1).says("command.log");
        desk.run("score suite.ron --out out -- ./absent").exits(2).says("cannot start ./absent");
    }

    #[test]
    fn the_time_limit_ends_the_whole_command() {
        let desk = with_script(ENDLESS);
        desk.run("score suite.ron --time-limit 1 -- sh entry.sh")
            .exits(1)
            .says("time limit of 1 s");
        assert!(has_ended(&desk));
    }

    #[test]
    fn ctrl_c_ends_the_whole_command() {
        let desk = with_script(ENDLESS);
        let scoring = desk.start("score suite.ron --out out -- sh entry.sh");
        wait_until(|| desk.path("beats").exists());
        let signal = format!("kill -INT {}", scoring.id());
        std::process::Command::new("sh").args(["-c", &signal]).status().unwrap();
        Reply::of(scoring.wait_with_output().unwrap()).exits(130);
        assert!(has_ended(&desk) && !desk.path("out/well/result.json").exists());
    }
}
