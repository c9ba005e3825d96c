//! What is said of a bad program, word for word.

use insta::assert_snapshot;

use super::numbered;
use crate::support::{Folder, assert_has};

fn refusal(source: &str) -> String {
    let plant = "modules = ['main.bas']\n[tags]\nTT-101 = { kind = 'analog' }";
    Folder::with(&[("main.bas", source), ("plant.toml", plant)]).run(&["check", "."]).refused()
}

#[test]
fn every_line_that_cannot_be_read() {
    assert_snapshot!(refusal(
        "10 PRNT X\n20 LET A = (1 + \n20 PRINT \"open\n15 A = 1 : B = 2\nPRINT 1\n40 DIM A(N)\n50 IF A = 1 THEN FOR I = 1 TO 2\n\
         60 X = 1 ' note\n70 WAIT 5\n80 CHAIN \"next\"\n"
    ));
}

#[test]
fn names_types_and_jumps() {
    assert_snapshot!(refusal(&numbered(
        10,
        "DIM T(3) | A$ = 1 | X = SQRT(2) + T | IF X THEN 90 | GOTO 70 | FOR I = 1 TO 2 | PRINT TOTL | NEXT J | CALL SWOP(X) |
         RETRY | GOSUB 130 | END | SUB SWAP(A, B) | WAIT DELAY 1 | END SUB"
    )));
}

#[test]
fn a_structure_that_does_not_match_its_port() {
    assert_snapshot!(refusal(&numbered(
        10,
        "STRUCTURE OPR: STRING, 2 OF NUMERIC | MESSAGE LINK OF OPR | SHARED D(3) OF OPR | PROCESS INPUT T \"TT-101\" |
         PROCESS INPUT W OF OPR \"TT-101\" | PRODIM RIG(2) | PROCESS INPUT RIG(1) \"TT-101\" | PARACT A |
         SEND TO LINK FROM \"x\", 1 | PUT TO D(1) FROM 1, 2, 3 | GET FROM D TO A$, B, C | OUT TO T FROM 1 | IN FROM T TO A$ |
         SEND TO LINK FROM A$, B, C | RECEIVE FROM LINK TO A$, B, C | WAIT EVENT REDY | SIGNAL READY | CONNECT EVENT READY | END PARACT"
    )));
}

#[test]
fn what_only_the_plant_can_tell() {
    let source = "PROCESS INPUT T \"TT-101, TT-102\" | PARACT A | IN FROM T TO X | END PARACT";
    assert_has(&refusal(&numbered(10, &source.replace("TT-101, ", ""))), "did you mean `TT-101`?");
    assert_has(&refusal("10 PROCESS EVENT HOT \"TT-101\"\n20 END\n"), "TT-101 is not digital");
    assert_has(&refusal("10 PARACT A\n20 START B\n30 END PARACT\n"), "main.bas:2:10");
}

#[test]
fn blocks_that_do_not_nest() {
    for (source, said) in [
        ("IF 1 = 1 THEN | FOR I = 1 TO 2 | END IF", "this FOR has no NEXT before the END IF in line 30"),
        ("LOOP", "this LOOP has no DO before it"),
        ("SELECT 1 | PRINT | CASE 1 | END SELECT", "a CASE is wanted after SELECT"),
        ("PARACT A | PARACT B | END PARACT", "this PARACT has no END PARACT"),
        ("PRINT | PARACT A | END PARACT", "this statement is in no PARACT"),
        ("HANDLER H | GOTO 40 | END HANDLER | END", "line 40 is outside this handler"),
        ("DEF FNA(X) = FNA(X)", "FNA is defined by itself"),
        (&format!("X = 1{}", "+1".repeat(5_000)), "too long or too deeply nested"),
        (&format!("X = {}1", "(".repeat(5_000)), "too long or too deeply nested"),
        (&"DO |".repeat(5_000), "nested more than 200 deep"),
    ] {
        assert_has(&refusal(&numbered(10, source)), said);
    }
}
