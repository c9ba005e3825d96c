//! Random programs: every way of running one does the same, and a damaged one does no harm.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use tactus_bytecode::{Verified, listing};
use tactus_compiler::{Language, Optimise};

use super::module;
use crate::cases::cases;
use crate::modules::{build_in, damaged, shuffled, steered};
use crate::support::{Folder, seeded};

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

fn build(source: &str, optimise: Optimise) -> Result<Verified, String> {
    build_in(Language::Pearl, "main.prl", source, optimise)
}

fn behaviour(module: &Verified, plain: bool) -> Option<Vec<String>> {
    steered(module, &Folder::with(&[("plant.toml", PLANT)]), plain, ["stepon 1 TOP", "divert 1 TOP", "NEVER"])
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn unoptimised_and_in_the_plain_interpreter_it_does_the_same(source in program()) {
        let [with, without] = [Optimise::Yes, Optimise::No].map(|how| build(&source, how).unwrap_or_else(|why| panic!("{why}")));
        prop_assert_eq!(Verified::decode(&with.encode()), Ok(with.clone()));
        let usual = behaviour(&with, false).unwrap();
        for other in [behaviour(&with, true), behaviour(&without, false)] {
            for (usual, other) in usual.iter().zip(&other.unwrap()) {
                prop_assert_eq!(usual, other, "\n{}", source);
            }
        }
    }

    #[test]
    fn a_damaged_module_is_refused_or_runs(source in program(), damages in prop::collection::vec(prop::collection::vec(any::<(Index, u8)>(), 1..3), 12)) {
        let module = build(&source, Optimise::Yes).unwrap();
        for damage in damages {
            match Verified::decode(&damaged(&module, &damage)) {
                Ok(accepted) => {
                    prop_assert!(!listing(&accepted).is_empty());
                    behaviour(&accepted, false);
                }
                Err(why) => prop_assert!(!why.0.is_empty()),
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_source_translates_or_gets_located_errors(case in any::<Index>(), cuts in prop::collection::vec(any::<(Index, Index, u8)>(), 1..4)) {
        let files = cases(&["pearl"]).into_iter().flat_map(|case| case.files);
        let sources: Vec<String> = files.filter(|(name, _)| name.ends_with(".prl")).map(|(_, text)| text).collect();
        if let Err(errors) = build(&shuffled(case.get(&sources).as_str(), &cuts), Optimise::Yes) {
            prop_assert!(errors.contains("main.prl:") && !errors.contains("does not verify"), "{}", errors);
        }
    }
}
