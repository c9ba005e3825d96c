//! Random programs: every way of running one does the same, and a damaged one does no harm.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use tactus_bytecode::{Verified, listing};
use tactus_compiler::{Language, Optimise};

use super::numbered;
use crate::cases::cases;
use crate::modules::{build_in, damaged, shuffled, steered};
use crate::support::{Folder, seeded};

const PLANT: &str = "phase_budget = 40\n[tags]\nT = { kind = 'analog' }";

fn number() -> impl Strategy<Value = String> {
    let leaves = ["A", "B", "C", "I", "0", "1", "2", "(-3)", ".5", "1E308", "RND", "LEN(S$)", "SIZE(V)"];
    select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
        let forms = [
            "(@ + #)",
            "(@ - #)",
            "@ * #",
            "@ / #",
            "(@) ^ (#)",
            "V(@)",
            "M(@, #)",
            "SQR(@)",
            "INT(@)",
            "MOD(@, #)",
            "F(@)",
            "G(@)",
            "(-@)",
        ];
        (select(forms.to_vec()), inner.clone(), inner).prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
    })
}

fn filled(forms: &'static [&'static str]) -> impl Strategy<Value = String> {
    let comparison = select(vec!["=", "<>", "<", "<=", ">", ">="]);
    (select(forms), number(), number(), comparison)
        .prop_map(|(form, a, b, how)| form.replace('?', &format!("@ {how} %")).replace('@', &a).replace('%', &b))
}

fn statements() -> impl Strategy<Value = String> {
    const SIMPLE: &[&str] = &[
        "A = @",
        "B = @",
        "A, C = @",
        "V(@) = %",
        "M(1, @) = %",
        "PRINT @; A; B; S$",
        "S$ = STR$(@) & S$(2:4)",
        "CALL P(A, V())",
        "CALL P(M(1, 1), V())",
        "GOSUB 9000",
        "IF ? THEN C = C + 1 ELSE PRINT C",
        "WAIT DELAY 0",
        "MAT V = ZER(@)",
        "MAT M = M * M",
        "READ B",
        "RESTORE",
        "ENABLE HANDLER H",
        "DISABLE HANDLER",
        "SEND TO L FROM @ TIMEOUT .2",
        "PUT TO D(@) FROM %",
        "GET FROM D(1) TO B",
        "OUT TO T FROM @",
        "IN FROM T TO C",
        "IF ? OR A > 2 AND NOT B = 0 THEN 1000",
        "REM",
    ];
    const BLOCKS: &[&str] = &[
        "IF ? THEN | [ | ELSEIF A = % THEN | ] | ELSE | B = 1 | END IF",
        "DO WHILE ? | [ | EXIT IF A > B | ] | LOOP",
        "DO | [ | LOOP UNTIL ? | ]",
        "SELECT @ | CASE 0, 2 TO 3 | [ | CASE < 0 | ] | END SELECT",
        "FOR ~ = @ TO % | [ | NEXT ~ | ]",
        "FOR ~ = 3 TO 0 STEP @ | [ | IF ? THEN EXIT FOR | ] | NEXT ~",
    ];
    let some = |one: BoxedStrategy<String>| prop::collection::vec(one, 1..4).prop_map(|all| all.join("|"));
    some(filled(SIMPLE).boxed()).prop_recursive(3, 24, 3, move |inner| {
        let block = (filled(BLOCKS), inner.clone(), inner.clone()).prop_map(|(form, a, b)| {
            // A loop's counter differs from those of the loops inside it.
            let counter = format!("I{}", (a.clone() + &b).matches("FOR ").count()).replace("I0", "I");
            form.replace('~', &counter).replace('[', &a).replace(']', &b)
        });
        some(prop_oneof![inner, block].boxed())
    })
}

fn program() -> impl Strategy<Value = String> {
    const HEAD: &str =
        "STRUCTURE N: NUMERIC | MESSAGE L OF N | SHARED D(2) OF N | PROCESS OUTIN T | PARACT MAIN | DIM V(3), M(2,2) |
        DEF F(X) = X * A + V(1) | DATA 1, 2, 1E999, X | START OTHER | ENABLE HANDLER H";
    const TAIL: &str = "C = C + 1 | RETURN | HANDLER H | PRINT EXTYPE; EXLINE | IF EXTYPE <> 3001 THEN CONTINUE | END HANDLER | END PARACT |
        PARACT OTHER URGENCY 5 | DO | RECEIVE FROM L TO X | PRINT X | LOOP | END PARACT |
        SUB P(X, W()) | FOR X = X TO 2 | W(X) = W(X) + 1 | NEXT X | END SUB | DEF G(X) | IF X > 1 THEN G = G(X / 4) + 1 | END DEF";
    statements().prop_map(|body| {
        numbered(10, HEAD)
            + &numbered(1000, &format!("{body} | GOTO 1000"))
            + &numbered(9000, TAIL)
            + "99999 DEF NEVER = 0"
    })
}

fn build(source: &str, optimise: Optimise) -> Result<Verified, String> {
    build_in(Language::Basic, "main.bas", source, optimise)
}

fn behaviour(module: &Verified, plain: bool) -> Option<Vec<String>> {
    steered(module, &Folder::with(&[("plant.toml", PLANT)]), plain, ["stepon 1 1000", "divert 1 1000", "99999"])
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
        let files = cases(&["basic"]).into_iter().flat_map(|case| case.files);
        let sources: Vec<String> = files.filter(|(name, _)| name.ends_with(".bas")).map(|(_, text)| text).collect();
        if let Err(errors) = build(&shuffled(case.get(&sources).as_str(), &cuts), Optimise::Yes) {
            prop_assert!(errors.contains("main.bas:") && !errors.contains("does not verify"), "{}", errors);
        }
    }
}
