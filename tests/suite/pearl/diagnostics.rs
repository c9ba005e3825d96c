//! What is said of a bad program.

use insta::assert_snapshot;

use super::module;
use crate::support::{Folder, assert_has};

fn refusal(files: &[(&str, &str)]) -> String {
    let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
    let folder = Folder::with(files);
    folder.write("plant.toml", format!("modules = {names:?}\n[tags]\nTT-1 = {{ kind = 'analog' }}"));
    folder.run(&["check", "."]).refused()
}

#[test]
fn every_statement_that_cannot_be_read() {
    let problem = "DCL x FIXD(3, y FLOAT;
t: TASK MAIN;
  x := (1 + ;
  y := 7:63:10;
  PRINT y;
  put y TO so;
  IF y > THEN y := '12'B; FIN;
  y := 1
  DCL z FIXED;
  PUT 'open TO so;
  ALL 1 SEC RESUME;
  WHILE y < 1 REPEAT
END;";
    assert_snapshot!(refusal(&[("main.prl", &module("", problem))]));
}

#[test]
fn types_and_precisions() {
    let source = "MODULE; SYSTEM; TERM: STDOUT; PROBLEM; SPC TERM DATION OUT ALPHIC;
DCL SMALL FIXED(7), LARGE FIXED, ROUGH FLOAT(10), FINE FLOAT, B BIT(4), S CHAR(3), PI INV FLOAT INIT(3.14), A(3) FIXED;
P: PROC(N FIXED(7) IDENT); END;
T: TASK GLOBAL;
  SMALL := LARGE;
  SMALL := 128;
  ROUGH := FINE;
  LARGE := LARGE / 2;
  B := '10101'B;
  S := 'FOUR';
  PI := 3;
  IF LARGE THEN GOTO INSIDE; FIN;
  BEGIN INSIDE: AFTER 5 RESUME; END;
  FOR I TO 3 REPEAT I := A(I, 1) + LARG; END;
  CALL P(LARGE);
  FINE := 9:0:0 + 1:0:0;
  PUT S, LARGE TO TERM BY A, B;
  GET S FROM TERM;
END; MODEND;";
    assert_snapshot!(refusal(&[("main.prl", source)]));
}

#[test]
fn what_one_module_specifies_and_the_plant_lacks() {
    let system = "probe: TAG('TT-2'); edge: TAG('TT-1');";
    let problem = "SPC n FIXED(15) GLOBAL, k FIXED GLOBAL, p ENTRY (CLOCK) GLOBAL, other TASK GLOBAL, edge IRPT;
t: TASK MAIN; n := 1; k := 2; CALL p(NOW); WHEN edge ACTIVATE other; END;";
    let library =
        "MODULE; PROBLEM; DCL N FIXED GLOBAL, K INV FIXED INIT(1) GLOBAL;\nP: PROC(D DUR) GLOBAL; END; MODEND;";
    assert_snapshot!(refusal(&[("main.prl", &module(system, problem)), ("library.prl", library)]));
}

#[test]
fn each_part_of_pearl_90_that_is_left_out_is_named() {
    let in_task = |statement: &str| format!("DCL n FIXED; SPC s SIGNAL; t: TASK MAIN; {statement} END;");
    for (system, problem, named) in [
        ("", "DCL r REF FIXED;".to_owned(), "references (REF)"),
        ("", in_task("CONT n := 1;"), "references (CONT)"),
        ("", in_task("IF n IS NIL THEN ; FIN;"), "references (IS)"),
        ("", "OPERATOR +(a FIXED) RETURNS (FIXED); END;".to_owned(), "OPERATOR"),
        ("", in_task("n := SIZEOF n;"), "SIZEOF"),
        ("", in_task("CONVERT n TO n BY F(3);"), "CONVERT"),
        ("", in_task("__cpp__('f();');"), "C++"),
        ("", "#include \"other.prl\"".to_owned(), "the preprocessor"),
        ("log: Log('EW') --- LogFile('f');", String::new(), "associations"),
        ("", in_task("n := PRIO;"), "the function PRIO"),
        ("", in_task("INDUCE s RST(3);"), "INDUCE with RST"),
        ("", in_task("AT 1:0:0, AT 2:0:0 ACTIVATE t;"), "a list of schedules"),
        ("", in_task("PUT TO so BY SOP(n);"), "the control SOP"),
        ("", "p: PROC(t TASK IDENT); END;".to_owned(), "a task, an event or a procedure as a parameter"),
        ("", "p: PROC RETURNS (STRUCT [a FIXED]); END;".to_owned(), "a structure or an array as a result"),
        ("", "DCL n FIXED; SPC m FIXED IDENT(n);".to_owned(), "a second name"),
    ] {
        let said = refusal(&[("main.prl", &module(system, &problem))]);
        let first = said.lines().next().unwrap();
        assert_has(first, "tactus leaves out this part of PEARL 90");
        assert_has(first, named);
    }
}

#[test]
fn what_is_too_large_is_refused_at_once() {
    let types: String = (1..40).map(|n| format!("TYPE t{n} STRUCT [(a, b) t{}];", n - 1)).collect();
    let formats: String = (1..25).map(|n| format!("f{n}: FORMAT(R(f{0}), R(f{0}), R(f{0}));", n - 1)).collect();
    for (problem, why) in [
        ("DCL a(1000, 1001) FIXED;".to_owned(), "more than 1000000 items"),
        (format!("TYPE t0 FIXED; {types}"), "too many parts"),
        (format!("f0: FORMAT(X); {formats} t: TASK; PUT TO so BY R(f24); END;"), "too long, or is inside itself"),
        ("f: FORMAT(R(f)); t: TASK; PUT TO so BY R(f); END;".to_owned(), "too long, or is inside itself"),
        (format!("t: TASK; {} END;", "BEGIN ".repeat(5_000)), "too deeply nested"),
        (format!("DCL n FIXED INIT({}1);", "-".repeat(5_000)), "too deeply nested"),
    ] {
        assert_has(&refusal(&[("main.prl", &module("", &problem))]), why);
    }
}
