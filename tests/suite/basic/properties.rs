//! Random programs: every way of running one does the same, and a damaged one does no harm.

use proptest::prelude::*;
use proptest::sample::select;

use super::numbered;
use crate::trials::{Trial, sources, try_damaged_sources};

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

#[test]
fn random_programs_do_the_same_however_they_are_run_and_damage_does_no_harm() {
    Trial { file: "main.bas", plant: PLANT, steering: ["stepon 1 1000", "divert 1 1000", "99999"] }.run(program(), 60);
}

#[test]
fn a_damaged_source_translates_or_gets_located_errors() {
    try_damaged_sources("main.bas", &sources("basic", ".bas"));
}
