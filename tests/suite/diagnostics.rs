//! What is said of bad input, word for word. `INSTA_UPDATE=always cargo test` accepts new wording.

use insta::assert_snapshot;

use crate::support::{Folder, assert_has};

#[test]
fn every_error_of_a_source_in_one_run() {
    let source = r#"INCLUDE "site.inc"
PLISTDEF
PLIST A = INT COUNT, N
PLIST B = INT N, MESS NOTE
DATA
A(1) = 1, 2, 3
SEQUENCE MAIN
  COUTN = 1
  N = 2
  WAIT_FOR(NOTE)
  DELAY 5
  IF COUNT > THEN
    NOTE = 1.5
  END
  CALL RINSE A(1) = 1, 2
  CALL RINCE
  OPEN 'XV1.OPM
  GOTO INSIDE
  REPEAT 2
INSIDE:
  TEXT "no end
ENDSEQ
SEQUENCE RINSE
ENDSEQ
"#;
    let folder = Folder::with(&[("main.casl", source), ("site.inc", "LET WAIT_FOR(T) = DELAYS T * 60;\n")]);
    assert_snapshot!(folder.run(&["check", "main.casl"]).refused());
}

#[test]
fn every_error_of_a_plant_file_in_one_run() {
    let plant = r#"hartbeat = "1s"
phase_budget = -1
modules = ["main.casl", "gone.casl"]
tags_file = "tags.csv"

[tags.XV-1]
kind = "valve"
travel = 2
limits = [0, 1]

[tags.XV1]
kind = "valve"

[tags.LT-1]
kind = "analogue"

[tags.TT-1]
kind = "analog"
range = [5, 5]
sim = { rate = { XV-2 = 1.0 } }
device = "rak"
input = "coil:3"

[tags.TIC-1]
kind = "loop"
output = "XV-1"

[devices.rack]
driver = "modbus-tcp"

[procedures]
1 = { builtin = "sqr" }
"#;
    let tags = "name,kind,initial\nPT-1,analog,\"1,234\"\nPT 2,analog\n";
    let folder = Folder::with(&[("plant.toml", plant), ("main.casl", ""), ("tags.csv", tags)]);
    assert_snapshot!(folder.run(&["check", "."]).refused());
}

#[test]
fn what_a_module_names_and_the_plant_lacks() {
    let source = "SEQNUM\nRINSE\nSEQUENCE MAIN\n  OPEN 'XV-10\n  XCALL SQROOT\n  CALL RINSE\nENDSEQ\n";
    let folder = Folder::with(&[
        ("main.casl", source),
        ("plant.toml", "modules = ['main.casl']\n[tags.XV-101]\nkind = 'valve'\n"),
    ]);
    assert_snapshot!(folder.run(&["check", "."]).refused());
}

#[test]
fn a_plant_file_that_is_not_toml_or_starts_nothing_real() {
    for (plant, place) in [
        ("modules = [\n[tags", "plant.toml:2:"),
        ("\nstart = ['1 MIAN']", "plant.toml:2:10"),
        ("tags = 3", "plant.toml:1:8"),
    ] {
        assert_has(&Folder::with(&[("plant.toml", plant)]).run(&["sim", "."]).refused(), place);
    }
}

#[test]
fn scenario_lines_that_fail() {
    let folder =
        Folder::with(&[("main.casl", "SEQUENCE MAIN\n1: X1 = X1 + 1\nGOTO 1\nENDSEQ\n"), ("bad.casl", "SEQUENCE\n")]);
    let lines = [
        "expect JOB(1).X1 = 3",
        "expect JOB(1).X1 = many",
        "expect JOB(1).X1",
        "expect JOB(1).STATE < HELD",
        "expect JOB(1).STATE # HLED",
        "expect message \"done\"",
        "expect refused \"FREE\" hold 1",
        "expect refused \"FREE\" continue 1",
        "until JOB(1).X1 = 0 within 1s",
        "beet 3",
        "beat -1",
        "hold",
        "step 1 --lines",
        "load bad.casl",
    ];
    let failures = lines.map(|line| {
        folder.write("script", format!("# A comment\nbeat 2\n{line}\n"));
        folder.run(&["sim", "main.casl", "--script", "script"]).refused()
    });
    assert_snapshot!(failures.join("\n"));
}

#[test]
fn input_past_a_limit_is_refused_not_crashed_on() {
    let sources = [
        format!("SEQUENCE MAIN\nX1 = 1{}\nENDSEQ\n", "+1".repeat(100_000)),
        format!("SEQUENCE MAIN\n{}ENDSEQ\n", "IF X1 = 1\n".repeat(10_000)),
        "LET A = A A;\nSEQUENCE MAIN\nA\nENDSEQ\n".to_owned(),
        "INCLUDE \"main.casl\"\n".to_owned(),
        "PLISTDEF\nPLIST P = INT(2000000000) A\n".to_owned(),
    ];
    for source in sources {
        assert_has(&Folder::with(&[("main.casl", &source)]).run(&["check", "main.casl"]).refused(), "main.casl:");
    }
    let deep = format!("modules = {}{}", "[".repeat(100_000), "]".repeat(100_000));
    assert_has(&Folder::with(&[("plant.toml", &deep)]).run(&["check", "."]).refused(), "plant.toml:");
}
