//! The commands that need no controller, and the files that they read.

use crate::support::{Folder, assert_has};

const HELLO: &str = "SEQUENCE MAIN\n  OPEN 'XV1\n  TEXT \"Grün#10#\"\nENDSEQ\n";
const PLANT: &str = "modules = ['main.casl']\nstart = ['1 MAIN']\n[tags.XV-1]\nkind = 'valve'\n";

#[test]
fn a_module_is_built_without_a_plant_and_runs_without_its_source() {
    let folder = Folder::with(&[("main.casl", HELLO), ("plant.toml", &PLANT.replace("main.casl", "built.tmod"))]);
    folder.run(&["build", "main.casl", "-o", "built.tmod"]).ok();
    assert_has(&folder.run(&["build", "main.casl", "-o", "./main.casl"]).refused(), "it is a source");
    assert_has(&folder.run(&["check", "main.casl"]).refused(), "main.casl:2:8");
    let listing = folder.run(&["dis", "main.casl"]).ok();
    std::fs::remove_file(folder.path("main.casl")).unwrap();
    assert_eq!(folder.run(&["dis", "built.tmod"]).ok(), listing);
    assert_has(&listing, "main.casl:2  OPEN 'XV1\n       0  Command       true, ['XV1]");
    assert_eq!(folder.run(&["check", "."]).ok(), ".: no errors\n");
    assert_eq!(folder.run(&["sim", "."]).ok(), "Grün\n");
}

#[test]
fn wrong_usage_is_status_2_and_a_missing_file_status_1() {
    let folder = Folder::with(&[("notes.txt", ""), ("lib.casl", "SEQUENCE A(INT N)\nENDSEQ\n")]);
    for usage in [
        "sim",
        "sim . --beats x",
        "sim . --clock noon",
        "sim . --json",
        "hold",
        "hold 0",
        "simm .",
        "break 1",
        "load a --at A --at-any-label",
    ] {
        assert_eq!(folder.run(&usage.split(' ').collect::<Vec<&str>>()).status, Some(2), "{usage}");
    }
    for (path, why) in [
        ("gone.casl", "no such file"),
        (".", "no plant.toml"),
        ("notes.txt", ".casl"),
        ("lib.casl", "no sequence without"),
    ] {
        assert_has(&folder.run(&["sim", path]).refused(), why);
    }
    assert_has(&folder.run(&["check", "gone.casl", "--json"]).out, r#"{"error":"error: cannot read gone.casl"#);
}

#[test]
fn beats_ends_a_run_and_bounds_a_scenario() {
    let folder =
        Folder::with(&[("dots.casl", "SEQUENCE DOTS\n1: TEXT \".\"\nGOTO 1\nENDSEQ\n"), ("script", "beat 2\n")]);
    assert_eq!(folder.run(&["sim", "dots.casl", "--beats", "3"]).ok(), "...");
    assert_eq!(folder.run(&["sim", "dots.casl", "--beats", "0"]).ok(), "");
    assert_eq!(folder.run(&["sim", "dots.casl", "--script", "script", "--beats", "4"]).ok(), "....");
    assert_has(&folder.run(&["sim", "dots.casl", "--script", "script", "--beats", "1"]).refused(), "script:1:1");
}

#[test]
fn procedures_in_a_c_library() {
    let library = r#"
        #include "tactus.h"
        int split(tactus_value x[4]) {
            if (x[0].value < 0) return 7;
            x[1].type = TACTUS_INT, x[1].value = (int)x[0].value;
            x[0].value -= x[1].value;
            return 0;
        }
        double density(double mass, double volume) { return mass / volume; }
    "#;
    let source = "SEQUENCE MAIN\nX1 = 9\nX2 = 4\nX3 = \"kept\"\nXCALL DENSITY\nRTL 3\nPRINT X1 1\nPRINT X2 2\nPRINT X3 5\nX1 = -1\nRTL 3\nENDSEQ\n";
    let plant = "modules = ['main.casl']\nstart = ['1 MAIN']\n[procedures]\n3 = { library = './libprops.so', symbol = 'split' }\n\
                 DENSITY = { library = 'libprops.so', symbol = 'density', doubles = 2 }\n";
    let folder = Folder::with(&[("p/main.casl", source), ("p/plant.toml", plant)]);
    assert_has(&folder.run(&["check", "p"]).refused(), "p/plant.toml:4:1");
    folder.build_library("p/libprops", library);
    let ran = folder.run(&["sim", "p"]);
    assert_eq!(ran.out, "0.25 2 kept");
    assert_has(&ran.refused(), "main.casl:11: procedure 3: it failed with status 7");
    folder.write("p/plant.toml", plant.replace("'split'", "'spilt'"));
    assert_has(&folder.run(&["check", "p"]).refused(), "spilt");
}

#[test]
fn a_string_may_be_carried_over_any_number_of_lines() {
    let source = format!("SEQUENCE MAIN\nTEXT \"{}\"\nENDSEQ\n", "a.b#46\n, 46\n#".repeat(2_000));
    assert_eq!(Folder::with(&[("long.casl", &source)]).run(&["sim", "long.casl"]).ok(), "a.b..".repeat(2_000));
}
