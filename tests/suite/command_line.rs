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
fn files_mean_the_same_however_they_were_saved() {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("{}\x1a", text.replace('\n', "\r\n")).into(),
        |text| text.trim_end().replace("  ", "\t").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        utf16,
    ];
    for save in ways {
        let folder = Folder::with(&[]);
        for (name, text) in [("main.casl", HELLO), ("plant.toml", PLANT), ("script", "beat\nexpect XV1.VAL = 1\n")] {
            folder.write(name, save(text));
        }
        assert_eq!(folder.run(&["sim", ".", "--script", "script"]).ok(), "Grün\n");
    }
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
fn exported_data_is_inert_and_imports_as_it_was() {
    let source = "PLISTDEF\nPLIST P = MESS(3) M, NUM R, BITS B\nDATA\nP(1) = \"=1+1\", \"'@x\", \"a,#34,10#b\", -0.1, HEX FFFFFFFF\nSEQUENCE MAIN\nENDSEQ\n";
    let folder = Folder::with(&[("main.casl", source)]);
    let mut plant = tactus::Simulation::open(folder.path("main.casl")).unwrap();
    let csv = plant.command("data export P").unwrap().text().to_owned();
    assert_eq!(csv, "instance,M(1),M(2),M(3),R,B\n1,'=1+1,''@x,\"a,\"\"\nb\",-0.1,4294967295\n");
    folder.write("p.csv", csv);
    assert_has(
        &plant.command(&format!("data import P {}", folder.path("p.csv").display())).unwrap().json(),
        "unchanged",
    );
}

#[test]
fn a_program_can_embed_a_plant() {
    let folder = Folder::with(&[("main.casl", "SEQUENCE MAIN\nTEXT \"hello\"\nWRITE 1 \"there\"\nENDSEQ\n")]);
    let mut plant = tactus::Simulation::open(folder.path("main.casl")).unwrap();
    plant.run(2).unwrap();
    assert_eq!((plant.take_text(), plant.take_text()), ("hello".to_owned(), String::new()));
    assert_eq!(plant.take_messages(), ["2000-01-01 00:00:00.000  write 1  job 1: there"]);
    assert_eq!(plant.command("hold 1").unwrap_err().to_string(), "error: job 1 is FREE");
}

#[test]
fn a_string_may_be_carried_over_any_number_of_lines() {
    let source = format!("SEQUENCE MAIN\nTEXT \"{}\"\nENDSEQ\n", "a.b#46\n, 46\n#".repeat(2_000));
    assert_eq!(Folder::with(&[("long.casl", &source)]).run(&["sim", "long.casl"]).ok(), "a.b..".repeat(2_000));
}
