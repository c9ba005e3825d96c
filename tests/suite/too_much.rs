//! Past each limit of `docs/limits.md`, with a cap on the memory and the processor's time.

use std::process::{Command, Stdio};

use crate::support::{Folder, Ran, assert_has};

fn capped(folder: &Folder, arguments: &str) -> Ran {
    let line = format!("ulimit -v 2500000; ulimit -t 120; exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.args(["-c", &line, env!("CARGO_BIN_EXE_tactus")]).current_dir(folder.path("")).stdin(Stdio::null());
    let output = command.output().unwrap();
    Ran { status: output.status.code(), out: String::new(), err: String::from_utf8(output.stderr).unwrap() }
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

fn casl(body: &str) -> String {
    format!("SEQUENCE MAIN\n{body}\nENDSEQ\n")
}

fn pearl(problem: &str) -> String {
    format!("MODULE(m); PROBLEM; {problem} t: TASK MAIN; END; MODEND;")
}

/// A `|` ends each statement. A long one is continued.
fn fortran(statements: &str) -> String {
    let cards = |text: &str| {
        text.as_bytes().chunks(66).map(|it| str::from_utf8(it).unwrap()).collect::<Vec<_>>().join("\n     +")
    };
    statements.split('|').map(|statement| format!("      {}\n", cards(statement))).collect()
}

#[track_caller]
fn are_refused(all: &[(&str, String, &str)]) {
    for (extension, source, why) in all {
        let name = format!("main.{extension}");
        let refusal = capped(&Folder::with(&[(&name, source)]), &format!("check {name}")).refused();
        [&name[..], why].iter().for_each(|part| assert_has(&refusal[..refusal.floor_char_boundary(5_000)], part));
    }
}

#[test]
fn a_file_that_is_too_large_or_has_no_end() {
    let large = " ".repeat((32 << 20) + 1);
    are_refused(&["casl", "ic", "bas", "prl", "f", "toml"].map(|extension| (extension, large.clone(), "over 32 MiB")));
    let sources = each(1_001, |n| format!("rate.T{n} = 1\n"));
    are_refused(&[("toml", format!("[tags.A]\nkind = 'analog'\n[tags.A.sim]\n{sources}"), "at most 1000 others")]);
    let folder = Folder::with(&[("main.casl", &casl(""))]);
    assert_has(&capped(&folder, "sim main.casl --script /dev/zero").refused(), "over 32 MiB");
}

#[test]
fn nesting() {
    let deep = format!("{}1{}", "(".repeat(3_000), ")".repeat(3_000));
    are_refused(&[
        ("casl", casl(&format!("X1 = {deep}")), "deep"),
        ("casl", casl(&"IF X1 = 1\n".repeat(10_000)), "deep"),
        ("ic", format!("QL0 = IL0 + {deep};"), "deep"),
        ("ic", format!("if (IX0.0) {}", "{".repeat(10_000)), "deep"),
        ("bas", format!("1 LET A = {deep}\n2 END\n"), "deep"),
        ("bas", each(10_000, |n| format!("{n} DO\n")), "deep"),
        ("prl", pearl(&format!("DCL a FIXED INIT({deep});")), "deep"),
        ("prl", pearl(&format!("p: PROC; {}", "BEGIN ".repeat(10_000))), "deep"),
        ("f", fortran(&format!("A = {deep}|END")), "deep"),
        ("f", fortran(&format!("{}{}END", "IF (I .GT. 0) THEN|".repeat(5_000), "END IF|".repeat(5_000))), "deep"),
        ("ic", format!("#define F(x) x\nQL0 = {}IL0{};", "F(".repeat(200_000), ")".repeat(200_000)), "macros"),
    ]);
}

#[test]
fn macros() {
    let (long, doubling) = ("x".repeat(60_000), each(40, |n| format!("LET M{n} = M{0} M{0};\n", n - 1)));
    are_refused(&[
        ("casl", format!("LET M0 = \"{long}\";\n{doubling}{}", casl("TEXT M40")), "4000000 tokens"),
        ("casl", each(300, |n| format!("LET M{n} = M{};\n", n - 1)) + &casl("M300"), "200 deep"),
        (
            "ic",
            format!("#define M0 \"{long}\"\n{}M40", each(40, |n| format!("#define M{n} M{0} M{0}\n", n - 1))),
            "4000000 tokens",
        ),
    ]);
}

#[test]
fn includes() {
    for (extension, line) in [("casl", "INCLUDE \"@\"\n"), ("ic", "#include \"@\"\n"), ("f", "      INCLUDE '@'\n")] {
        let (folder, name) = (Folder::with(&[]), |n: usize| format!("{n}.{extension}"));
        (0..100).for_each(|n| folder.write(&name(n), line.replace('@', &name(n + 1))));
        assert_has(&capped(&folder, &format!("check {}", name(0))).refused(), "deep");
        (0..40).for_each(|n| folder.write(&name(n), line.replace('@', &name(n + 1)).repeat(2)));
        folder.write(&name(40), "");
        assert_has(&capped(&folder, &format!("check {}", name(0))).refused(), "32 MiB");
    }
}

#[test]
fn arrays_and_texts() {
    let long = "x".repeat(70_000);
    are_refused(&[
        ("casl", casl("LOCAL INT(1000001) A"), "1000000"),
        ("ic", "%{ int a[1000001]; %}".into(), "1000000"),
        ("bas", "1 DIM A(1000, 1000)\n2 END\n".into(), "1000000"),
        ("prl", pearl("DCL a(1000001) FIXED;"), "1000000"),
        ("f", fortran("REAL A(1000001)|END"), "1000000"),
        ("casl", casl(&format!("TEXT \"{long}\"")), "65536"),
        ("ic", format!("if (IX0.0) {{ printf(\"{long}\"); }}"), "65536"),
        ("bas", format!("1 PRINT \"{long}\"\n2 END\n"), "65536"),
        ("prl", pearl("DCL a CHAR(32768);"), "32767"),
        ("f", fortran("CHARACTER*16385 A|END"), "16384"),
    ]);
}

#[test]
fn modules_whose_parts_are_each_small_enough() {
    let (long, items, constants) = ("x".repeat(16_000), "32000000 items", "256 MiB");
    are_refused(&[
        ("casl", each(500, |n| format!("SEQUENCE S{n}\nLOCAL INT(900000) A\nENDSEQ\n")), items),
        ("casl", format!("PLISTDEF\n{}", each(500, |n| format!("PLIST P{n} = INT(900000) A\n"))), items),
        (
            "ic",
            format!("%{{\n{}%}}", each(500, |n| format!("int f{n}(void) {{ int a[900000]; return a[0]; }}\n"))),
            items,
        ),
        (
            "bas",
            format!("1 END\n{}", each(500, |n| format!("{n}0 SUB S{n}\n{n}1 DIM A(900000)\n{n}2 END SUB\n"))),
            items,
        ),
        ("prl", pearl(&each(500, |n| format!("p{n}: PROC; DCL a(900000) FIXED; END;"))), items),
        ("prl", pearl(&each(500, |n| format!("DCL a{n}(900000) FIXED;"))), items),
        ("f", fortran(&(each(500, |n| format!("SUBROUTINE S{n}|REAL A(900000)|A(1) = 1|END|")) + "END")), items),
        ("f", fortran(&(each(500, |n| format!("COMMON /C{n}/ A{n}(900000)|")) + "END")), items),
        ("casl", format!("PLISTDEF\nPLIST P = MESS(1000000) M\nDATA\nP(1) = \"{long}\"(1000000)\n"), constants),
        ("casl", casl(&format!("LOCAL MESS(900000) M = (\"{long}\"(900000))")), constants),
        ("casl", each(500, |n| format!("SEQUENCE S{n}\nLOCAL INT(900000) A = (1(900000))\nENDSEQ\n")), constants),
        ("prl", pearl(&format!("p: PROC; DCL a(900000) CHAR(16000) INIT('{long}'); END;")), constants),
        (
            "prl",
            pearl(&format!(
                "DCL k INV CHAR(16000) INIT('{long}'), v CHAR(16000); p: PROC; {} END;",
                "v := k;".repeat(20_000)
            )),
            constants,
        ),
        ("f", fortran(&format!("CHARACTER*16000 K, V|PARAMETER (K = 'x')|{}END", "V = K|".repeat(20_000))), constants),
    ]);
}

#[test]
fn a_net_whose_function_blocks_multiply() {
    let blocks = each(24, |n| format!("imm int b{n}(int x) {{ this = b{0}(b{0}(x)); }}\n", n - 1));
    let source = format!("imm int b0(int x) {{ this = x + 1; }}\n{blocks}QL0 = b24(IL0);\n");
    are_refused(&[("ic", source, "over 1000000 nodes")]);
}

#[test]
fn statements_and_declarations_with_too_many_parts() {
    let (sum, formulas) = ("+1".repeat(1_000), each(40, |n| format!("F{n}(X) = F{0}(X) + F{0}(X)|", n - 1)));
    are_refused(&[
        ("casl", casl(&format!("X1 = X1{sum}")), "too long"),
        ("bas", format!("1 LET A = A{sum}\n2 END\n"), "too long"),
        ("prl", pearl(&format!("DCL a FIXED; p: PROC; a := a{sum}; END;")), "too long"),
        ("casl", casl(&each(65_536, |n| format!("LOCAL INT A{n}\n"))), "65535"),
        ("bas", "1 DIM A(1,1,1,1,1,1,1,1)\n2 END\n".into(), "at most 7 dimensions"),
        ("bas", "1 STRUCTURE S: 101 OF NUMERIC(1000)\n2 PARACT A URGENCY 1\n3 END PARACT\n".into(), "100000 items"),
        (
            "prl",
            pearl(&format!("DCL s STRUCT [{}z FIXED];", each(2_000, |n| format!("c{n} FIXED, ")))),
            "too many parts",
        ),
        ("f", format!("      X = 1\n{}      END\n", "     + + 1\n".repeat(256)), "over 255 lines"),
        ("f", fortran(&format!("F0(X) = X|{formulas}END")), "the module is too large"),
    ]);
}

/// Job 1 runs away, and job 2 counts, writes and starts jobs all the while.
#[track_caller]
fn faults_alone(module: (&str, &str), start: &str, beats: u32, why: &str) {
    let other = "SEQUENCE OTHER\nLOCAL MESS M\nTOP:\nX1 = X1 + 1\nWRITE 255 M, X1\nTEXT M\nSTART BRIEF\nGOTO TOP\nENDSEQ\n\
                 SEQUENCE BRIEF\nLOCAL INT(100) A\nENDSEQ\n";
    let plant =
        format!("modules = ['{}', 'other.casl']\nstart = [{start}, '999 OTHER']\ntags.T.kind = 'analog'\n", module.0);
    let script = format!("beat {beats}\nexpect message \"{why}\"\nbeat 2\nexpect JOB(999).X1 = {}\n", beats + 2);
    let folder = Folder::with(&[module, ("other.casl", other), ("plant.toml", &plant), ("script", &script)]);
    capped(&folder, "sim . --script script >/dev/null").ok();
}

#[test]
fn a_job_that_takes_too_much_memory() {
    let hoard = |declared: &str| {
        format!(
            "{declared}\nLOCAL INT I\nFOR I = 1 TO 900000 DO\nWRITE 255 M(I), \"{}\", I\nNEXT I\nENDSEQ\n",
            "x".repeat(60_000)
        )
    };
    for (source, why) in [
        (casl("CALL MAIN"), "nested more than 1000 deep"),
        (casl("LOCAL INT(900000) A\nCALL MAIN"), "more than 4000000 items"),
        (casl("LOCAL MESS M\nREPEAT 99\nWRITE 255 M, M, M\nFINISH"), "longer than 65536 bytes"),
        (hoard("SEQUENCE MAIN\nLOCAL MESS(900000) M"), "the texts of this job come to over 64 MiB"),
        (hoard("PLISTDEF\nPLIST P = MESS(900000) M\nSEQUENCE MAIN"), "come to over 1024 MiB"),
        (
            casl("REPEAT 900\nSTART BIG\nFINISH") + "SEQUENCE BIG\nLOCAL INT(900000) A\nHOLD\nENDSEQ\n",
            "come to over 1024 MiB",
        ),
    ] {
        faults_alone(("main.casl", &source), "'1 MAIN'", 1, why);
    }
    let task = "1 DIM A$(900000)\n2 LET B$ = REPEAT$(\"x\", 60000)\n3 FOR I = 1 TO 900000\n4 LET A$(I) = B$ & STR$(I)\n5 NEXT I\n6 END\n";
    faults_alone(("main.bas", task), "'1 MAIN'", 100, "the texts of this job come to over 64 MiB");
}

#[test]
fn jobs_that_write_too_much() {
    let flood = casl("WHILE 1 = 1 DO\nSPACES 60000\nENDWHILE");
    faults_alone(("main.casl", &flood), "'1 MAIN'", 1, "this phase has written over 16 MiB");
    let many = (1..300).map(|n| format!("'{n} MAIN'")).collect::<Vec<String>>().join(", ");
    faults_alone(("main.casl", &flood), &many, 1, "this beat has written over 64 MiB");
    faults_alone(("main.casl", &casl("WHILE 1 = 1 DO\nENDWHILE")), "'1 MAIN'", 1, "over its budget");
}

#[test]
fn a_job_with_too_many_checks() {
    let source = casl(&each(1_001, |n| format!("CHECK CONT {n} 'T\n")));
    faults_alone(("main.casl", &source), "'1 MAIN'", 1, "at most 1000 checks");
}

#[test]
fn fortran_records_and_units() {
    for (statements, why) in [
        ("WRITE (6, '(65001X, I1)') 1", "65000"),
        ("OPEN (1, ACCESS='DIRECT', RECL=1048577)", "1048576"),
        ("REAL A(900000)|OPEN (1, FORM='UNFORMATTED')|WRITE (1) A, A, A", "8388608"),
        ("CHARACTER*16000 C(5)|WRITE (C, '(I1)') 1, 2, 3, 4, 5", "65536"),
        ("CHARACTER*16000 C(5)|DATA C /5*'1'/|READ (C, '(I1)') I, J, K, L, M", "the text is too long"),
        ("OPEN (10000)", "9999"),
    ] {
        faults_alone(("main.f", &fortran(&format!("PROGRAM MAIN|{statements}|END"))), "'1 MAIN'", 20, why);
    }
}
