//! Random programs: every way of running one does the same, and a damaged one does no harm.

use proptest::prelude::*;
use proptest::sample::select;

use super::module;
use crate::trials::{Trial, sources, try_damaged_sources};

const PLANT: &str = "phase_budget = 60\n[tags]\nT = { kind = 'analog' }";

fn number() -> impl Strategy<Value = String> {
    let leaves = ["a", "b", "small", "0", "1", "2", "(-3)", "(big FIT a)", "UPB v", "TOFIXED bits.BIT(2:4)", "s(1).n"];
    select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
        let forms = [
            "(@ + #)",
            "(@ - #)",
            "(@ * #)",
            "(@ // #)",
            "(@ REM #)",
            "v(@)",
            "m(@, #)",
            "f(@)",
            "(ROUND (@ / #))",
            "(ABS @)",
        ];
        (select(forms.to_vec()), inner.clone(), inner).prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
    })
}

/// So that nothing is constant, as that could be an error.
fn filled(forms: &'static [&'static str]) -> impl Strategy<Value = String> {
    (select(forms), number(), number(), select(vec!["==", "/=", "<", "<=", ">", ">="])).prop_map(|(form, a, b, how)| {
        form.replace('?', &format!("@ {how} %")).replace('@', &format!("({a} + zero)")).replace('%', &b)
    })
}

fn statements() -> impl Strategy<Value = String> {
    const SIMPLE: &[&str] = &[
        "a := @;",
        "b := @;",
        "small := @ FIT small;",
        "big := big * @ + 1;",
        "v(@) := %;",
        "s(@).n := %;",
        "s(1) := s(@);",
        "bits.BIT(@) := ?;",
        "bits := bits CSHIFT @;",
        "text.CHAR(@) := TOCHAR (65 + b);",
        "PUT @, text, bits, v(1:2) TO so BY F(3), A, B, (2) F(2), SKIP;",
        "p(a, v);",
        "p(m(1, 1), v);",
        "SEND @ TO tag;",
        "TAKE b FROM tag;",
        "AFTER @ * 0.1 SEC RESUME;",
        "ACTIVATE other;",
        "ALL 0.2 SEC DURING @ * 1 SEC ACTIVATE other PRIO 1;",
        "RELEASE gate;",
        "IF TRY gate THEN b := 1; FIN;",
        "INDUCE own;",
        "ON own: b := b + 1;",
        "ON any RST(b);",
        "ON any: GOTO top;",
        "IF ? OR a > 2 AND NOT (b == 0) THEN GOTO top; FIN;",
        ";",
    ];
    const BLOCKS: &[&str] = &[
        "IF ? THEN { ELSE } FIN;",
        "WHILE ? REPEAT { IF a > b THEN EXIT; FIN; } a := a + 1; END;",
        "CASE @ ALT { ALT ; OUT } FIN;",
        "CASE @ ALT (0, 2:3) { ALT (-1) } FIN;",
        "FOR i FROM @ TO % REPEAT a := i; { END; }",
        "FOR i FROM 3 BY @ TO 0 WHILE ? REPEAT { END; }",
        "BEGIN DCL a FIXED INIT(2); { END; }",
    ];
    let some = |one: BoxedStrategy<String>| prop::collection::vec(one, 1..4).prop_map(|all| all.join("\n"));
    some(filled(SIMPLE).boxed()).prop_recursive(3, 24, 3, move |inner| {
        let block = (filled(BLOCKS), inner.clone(), inner.clone());
        let block =
            block.prop_map(|(form, a, b)| form.replace('{', &format!("\n{a}\n")).replace('}', &format!("\n{b}\n")));
        some(prop_oneof![inner, block].boxed())
    })
}

fn program() -> impl Strategy<Value = String> {
    const REST: &str = "SPC tag DATION INOUT BASIC, (own, any) SIGNAL;
        DCL (b, zero) FIXED, small FIXED(3), big FIXED(63), v(3) FIXED, s(2) STRUCT [n FIXED, t CHAR(2)], gate SEMA;
        f: PROC(n FIXED) RETURNS (FIXED); IF n > 1 THEN RETURN (f(n // 4) + 1); FIN; RETURN (v(n + 1)); END;
        p: PROC(x FIXED IDENT, w() FIXED IDENT); FOR i FROM x TO 2 REPEAT w(i) := w(i) + 1; END; x := x + 1; END;
        other: TASK PRIO 5; REQUEST gate; PUT b TO so; END;
        main: TASK MAIN; DCL a FIXED, m(0:2, 2) FIXED, bits BIT(5), text CHAR(3);
        ON any: PUT 'oh' TO so;";
    statements()
        .prop_map(|body| module("tag: TAG('T'); any: ERROR;", &format!("{REST}\ntop: {body}\nGOTO top;\nnever: END;")))
}

#[test]
fn random_programs_do_the_same_however_they_are_run_and_damage_does_no_harm() {
    Trial { file: "main.prl", plant: PLANT, steering: ["stepon 1 TOP", "divert 1 TOP", "NEVER"] }.run(program(), 60);
}

#[test]
fn a_damaged_source_translates_or_gets_located_errors() {
    try_damaged_sources("main.prl", &sources("pearl", ".prl"));
}
