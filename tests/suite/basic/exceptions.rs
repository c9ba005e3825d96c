//! Each exception: a handler is given its code and line, and without one it stops the activity or is reported.

use std::collections::BTreeSet;

use tactus_bytecode::Exception;

use super::numbered;
use crate::support::{Folder, assert_has, repository, simulate};

const PLANT: &str = "heartbeat = '1s'\nmodules = ['main.bas']
[tags]
LEVEL = { kind = 'analog', initial = 200 }
DEAD = { kind = 'analog' }
EDGE = { kind = 'digital' }";

const DECLARATIONS: &str =
    "STRUCTURE WORD: STRING | STRUCTURE ROW: NUMERIC(2) | PRODIM RIG(1) | PROCESS INPUT RIG(1) \"LEVEL\" |
    PROCESS INPUT BITS OF WORD \"LEVEL\" | PROCESS INPUT LEVELS OF ROW \"LEVEL, LEVEL\" | PROCESS OUTIN DEAD |
    PROCESS EVENT EDGE | SHARED NAME OF WORD | SHARED ROWS(1) OF ROW | MESSAGE LINK OF ROW";

/// The last statement of each causes it. The operator's answer follows a `?`.
const CAUSES: &[(i32, &str)] = &[
    (1001, "X = MAXNUM * 2"),
    (1001, "X = -1E999"),
    (1003, "X = EXP(1000)"),
    (1004, "X = VAL(\"1E999\")"),
    (1006, "DATA 1E999 | READ X"),
    (1007, "INPUT X ?1E999"),
    // A variable holds all that a tag or shared data can.
    (1008, "CAUSE 1008"),
    (1009, "CAUSE 1009"),
    (1051, "A$ = REPEAT$(\"ab\", 40000)"),
    (1053, "DATA long | READ S$"),
    (1054, "INPUT S$ ?long"),
    (1055, "IN FROM BITS TO S$"),
    (1056, "PUT TO NAME FROM \"long\" | GET FROM NAME TO S$"),
    (1106, "S$ = \"long\""),
    (2001, "V(2.5) = 1"),
    (2001, "IN FROM RIG(0) TO X"),
    (2001, "GET FROM ROWS(2) TO V()"),
    (3001, "X = 1 / 0"),
    (3002, "X = (-8) ^ .5"),
    (3003, "X = 0 ^ (-1)"),
    (3004, "X = LOG(0)"),
    (3005, "X = SQR(-1)"),
    (3006, "X = MOD(1, 0)"),
    (3007, "X = ASIN(2)"),
    (3008, "X = ANGLE(0, 0)"),
    (3009, "MAT M = CON | MAT M = INV(M)"),
    (4001, "X = VAL(\"ten\")"),
    (4002, "A$ = CHR$(-1)"),
    (4003, "X = ORD(\"AB\")"),
    (4004, "X = SIZE(V, 2)"),
    (4005, "PRINT TAB(0);"),
    (4010, "A$ = REPEAT$(\"a\", -1)"),
    (4201, "X = BVAL(\"12\", 2)"),
    (4202, "X = BVAL(REPEAT$(\"F\", 14), 16)"),
    (4203, "X = BVAL(REPEAT$(\"F\", 257), 16)"),
    (4204, "A$ = BSTR$(-1, 2)"),
    (4205, "A$ = BSTR$(1, 10)"),
    (4205, "X = BVAL(\"1\", 10)"),
    (5000, "GOSUB 1010"),
    (5001, "MAT V = ZER(3)"),
    (6001, "MAT V = ZER(1) | MAT V = M * V"),
    (6002, "MAT M = ZER(1, 2) | X = DET(M)"),
    (6003, "MAT M = ZER(1, 2) | MAT M = INV(M)"),
    (6004, "MAT M = IDN(1, 2)"),
    (6005, "MAT V = ZER(-1)"),
    (6301, "MAT V = ZER(1) | IN FROM LEVELS TO V()"),
    (6301, "MAT V = ZER(1) | PUT TO ROWS(0) FROM V()"),
    (6301, "MAT V = ZER(1) | SEND TO LINK FROM V()"),
    (7001, "OPEN #1000: NAME \"f\""),
    (7003, "OPEN #1: NAME \"f\" | OPEN #1: NAME \"g\""),
    (7004, "PRINT #1: 1"),
    (7101, "OPEN #1: NAME \"none\", ACCESS INPUT"),
    (7302, "OPEN #1: NAME \"long\", ACCESS INPUT | PRINT #1: 1"),
    (7303, "OPEN #1: NAME \"f\", ACCESS OUTPUT | INPUT #1: X"),
    (8001, "READ X"),
    (8002, "INPUT X, Y ?1"),
    (8003, "INPUT X ?1, 2"),
    (8011, "OPEN #1: NAME \"f\" | INPUT #1: X"),
    (8101, "DATA \"1\" | READ X"),
    (8102, "INPUT A$ ?a\"b"),
    (8103, "INPUT X ?one"),
    (8105, "IN FROM DEAD TO X TIMEOUT 2"),
    (8105, "OUT TO DEAD FROM 1 TIMEOUT 0"),
    (8106, "SEND TO LINK FROM V() TIMEOUT 2"),
    (8106, "RECEIVE FROM LINK TO V() TIMEOUT 2"),
    (8202, "PRINT USING \"none\": 1"),
    (8203, "PRINT USING \"#\": 10;"),
    (9000, "OPEN #1: NAME \"long\", ACCESS INPUT | INPUT #1: X"),
    (10001, "ON 2 GOTO 1000"),
    (10002, "RETURN"),
    (10004, "SELECT 1 ; CASE 2 | END SELECT"),
    (12001, "START TRY"),
    (12002, "SIGNAL READY | SIGNAL READY"),
    (12003, "CONNECT EVENT EDGE | WAIT DELAY 6 | WAIT EVENT EDGE"),
    (12004, "WAIT DELAY 86401"),
    (12004, "WAIT TIME -1"),
    (12004, "WAIT EVENT EDGE TIMEOUT -1"),
    (12005, "WAIT TIME \"9:15\""),
    (12006, "WAIT EVENT EDGE TIMEOUT 2"),
];

/// All that is said, and the state of the activity.
fn outcome(statements: &str, answer: Option<&str>, first: &str) -> (String, String) {
    let body = format!(
        "{first} | {} | PARSTOP | HANDLER H | PRINT EXTYPE; EXLINE | PARSTOP | END HANDLER",
        statements.replace(" ; ", "|")
    );
    let head = numbered(800, "PARACT TRY | DIM S$*3, V(2), M(2,2)");
    let source = numbered(10, DECLARATIONS) + &head + &numbered(1000, &format!("{body} | END PARACT"));
    let folder = Folder::with(&[("main.bas", &source), ("plant.toml", PLANT), ("files/long", &"1".repeat(70_000))]);
    let mut sim = simulate(&folder.project()).unwrap();
    sim.command("inject DEAD bad", "").unwrap();
    for beat in 0..8 {
        sim.run(1).unwrap();
        sim.command(&format!("set EDGE.OPN {}", (beat + 1) % 2 * u8::from(statements.contains("CONNECT"))), "")
            .unwrap();
        if let (0, Some(answer)) = (beat, answer) {
            sim.command(&format!("answer 1 {answer}"), "").unwrap();
        }
    }
    let state = sim.command("get JOB(1).STATE", "").unwrap().text;
    (std::mem::take(&mut sim.terminal.0.lock().unwrap()), state)
}

#[test]
fn each_has_its_code_and_its_line() {
    for &(code, cause) in CAUSES {
        let (statements, answer) = cause.split_once(" ?").map_or((cause, None), |(it, answer)| (it, Some(answer)));
        let line = 1010 + 10 * statements.split(" ; ").next().unwrap().matches('|').count();
        let (said, state) = outcome(statements, answer, "ENABLE HANDLER H");
        assert!(said.ends_with(&format!(" {code}  {line} \n")) && state == "FREE", "{cause}: {state}: {said}");

        let (said, state) = outcome(statements, answer, "REM");
        assert_has(&said, &format!("exception {code} in line {line}: "));
        assert_eq!(state == "HELD", !Exception::numbered(code).unwrap().is_mild(), "{cause}: {said}");
    }
}

#[test]
fn each_is_tested_and_is_in_the_manual() {
    let manual = std::fs::read_to_string(repository().join("docs/basic.md")).unwrap();
    let codes = Exception::ALL.iter().map(|&exception| exception as i32);
    let all: BTreeSet<i32> = codes.filter(|&code| code < Exception::NoPeriod as i32).collect();
    assert_eq!(all, CAUSES.iter().map(|&(code, _)| code).collect());
    all.iter().for_each(|code| assert_has(manual.split("## Exceptions").nth(1).unwrap(), &code.to_string()));
}

#[test]
fn one_in_a_handler_is_not_handled() {
    let source =
        numbered(10, "ENABLE HANDLER H | CAUSE 1 | HANDLER H | PRINT 1 / 0 - INF | PRINT SQR(-1) | END HANDLER");
    let ran = Folder::with(&[("p.bas", &source)]).run(&["sim", "p.bas"]);
    assert_eq!(ran.out, " 0 \n");
    assert_has(&ran.refused(), "exception 3005 in line 50");
}

#[test]
fn a_mild_one_in_a_loop_does_not_flood_the_alarms() {
    let source = numbered(10, "FOR I = 1 TO 50000 | X = 1 / 0 | NEXT I");
    let ran = Folder::with(&[("p.bas", &source)]).run(&["sim", "p.bas"]);
    assert!((1..100).contains(&ran.err.matches("exception 3001").count()), "{}", ran.err.len());
}
