//! What an engineer is shown before and after a load, word for word.

use insta::assert_snapshot;

use crate::support::Folder;

const BEFORE: &str = "\
PLISTDEF
PLIST R = NUM SUGAR, WATER, INT MADE, SPARE
DATA
R(1) = 10, 200
SEQUENCE MAIN
TOP:
  CALL BATCH
  MADE = MADE + 1
  GOTO TOP
ENDSEQ
SEQUENCE BATCH
  OPEN 'XV1
  DELAYS SUGAR
  CLOSE 'XV1
ENDSEQ
SEQUENCE RINSE
ENDSEQ
";

#[test]
fn from_the_difference_to_the_history() {
    let after = BEFORE
        .replace("SPARE", "SALT")
        .replace("10, 200", "4, 250")
        .replace("MADE + 1", "MADE + 1 / SALT")
        .replace("  CLOSE 'XV1\n", "  CLOSE 'XV1\n  WRITE 1 \"sugar is in\"\n")
        .replace("RINSE", "FLUSH");
    let script = "beat 2\nset R.WATER 180\ndiff v2/main.casl\nload v2/main.casl --dry-run\nload v2/main.casl --at TOP --rehearse 20\n\
                  load v2/main.casl --when 1:TOP\nstatus\ncancel\nload v2/main.casl --at TOP --trial 1m\njobs\njob 1\nstatus\n\
                  beat 20\njobs\nalarms\nhistory\nload main.casl\n";
    let plant = "heartbeat = '1s'\nmodules = ['main.casl']\nstart = ['1 MAIN']\n[tags.XV-1]\nkind = 'valve'\n";
    let folder =
        Folder::with(&[("main.casl", BEFORE), ("v2/main.casl", &after), ("plant.toml", plant), ("script", script)]);
    let ran = folder.run(&["sim", ".", "--script", "script"]);
    assert_eq!(ran.status, Some(0), "{}", ran.err);
    assert_snapshot!(ran.err);
}

#[test]
fn jobs_between_two_steps_and_dropped_instances() {
    let source = |instances: &str| {
        format!(
            "PLISTDEF\nPLIST R = INT A\nPLISTNUM\n{instances}\nSEQNUM\nSTEP1 R\nSEQUENCE MAIN\nCALL STEP1 R(1)\nHOLD\nCALL STEP1 R(1)\nENDSEQ\n\
             SEQUENCE STEP1 P\nX1 = P.A\nDELAYS (ME - 1) * 60\nENDSEQ\nSEQUENCE ANY\nX1 = R(X1).A\nENDSEQ\n"
        )
    };
    let script = "start 2 STEP1 R(2)\nbeat 2\nload v2/main.casl\n";
    let folder = Folder::with(&[
        ("main.casl", &source("R(1) = 1\nR(2)")),
        ("v2/main.casl", &source("R(1) = 2")),
        ("script", script),
    ]);
    assert_snapshot!(folder.run(&["sim", "main.casl", "--script", "script"]).err);
}

#[test]
fn what_a_move_leaves_behind_and_a_path_that_is_dropped() {
    let program = |dim: &str, name: &str| {
        format!(
            "5 STRUCTURE N: NUMERIC\n6 MESSAGE PORT OF N\n10 PARACT A\n20 DIM {dim}\n30 MAT M = ZER(1, 1)\n40 {name} = V(1)\n\
             50 SEND TO PORT FROM {name} TIMEOUT 9\n60 GOTO 40\n70 END PARACT\n"
        )
    };
    let other = "5 STRUCTURE N: NUMERIC\n6 MESSAGE NEXT OF N\n10 PARACT B\n20 RECEIVE FROM NEXT TO X\n30 END PARACT\n";
    let folder = Folder::with(&[
        ("plant.toml", "modules = ['a.bas', 'b.bas', 'paths.bas']"),
        ("a.bas", &program("V(5), M(2, 2)", "SP")),
        ("new/a.bas", &program("V(3), M(2, 4)", "SETPOINT")),
        ("b.bas", other),
        ("paths.bas", "MESSAGE FROM A PORT TO B NEXT\n"),
        ("scenario", "beat\nload new/a.bas --at 40 --dry-run\nunload paths\n"),
    ]);
    let said = folder.run(&["sim", ".", "--script", "scenario"]).err;
    let lost =
        "when job 1 moves, A loses the value of M, SP, and loses some items of V, and starts afresh with M, SETPOINT";
    [lost, "A may wait on PORT for ever"].iter().for_each(|it| crate::support::assert_has(&said, it));
}

#[test]
fn data_stations_that_move() {
    let source = |tag: &str, folder: &str, more: &str| {
        format!(
            "MODULE(m); SYSTEM; pump: TAG('{tag}'); disc: DISC('{folder}'); PROBLEM;
             SPC pump DATION OUT BASIC, disc DATION OUT SYSTEM ALL;
             DCL f DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(disc); {more}
             first: TASK MAIN; SEND '1'B TO pump; END; MODEND;"
        )
    };
    let plant = "modules = ['m.prl']\ntags = { P1.kind = 'digital', P2.kind = 'digital' }\n";
    let folder = Folder::with(&[
        ("m.prl", &source("P1", "one", "")),
        ("v2/m.prl", &source("P2", "two", "DCL g DATION OUT FIXED DIM(*) FORWARD CREATED(disc);")),
        ("plant.toml", plant),
        ("script", "beat\nload v2/m.prl\nrollback\n"),
    ]);
    assert_snapshot!(folder.run(&["sim", ".", "--script", "script"]).err);
}
