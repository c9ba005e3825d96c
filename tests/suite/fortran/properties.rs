//! Random programs: every way of running one does the same, and a damaged one does no harm.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use tactus_bytecode::{Verified, listing};
use tactus_compiler::{Language, Optimise};

use super::cards;
use crate::cases::cases;
use crate::modules::{build_in, damaged, shuffled, steered};
use crate::support::{Folder, seeded};

const PLANT: &str = "phase_budget = 1000\n[tags]\nT = { kind = 'analog' }\n[ports]\n1 = 'T'";

fn filled(forms: &[&'static str], parts: impl Strategy<Value = String> + Clone + 'static) -> BoxedStrategy<String> {
    (select(forms.to_vec()), parts.clone(), parts)
        .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
        .boxed()
}

fn number() -> BoxedStrategy<String> {
    let leaves = ["I", "N", "X", "Y", "D", "1", "2", "(-3)", ".5", "1D30", "ABS(Z)", "INDEX(C, 'B')"];
    let forms = [
        "(@ + #)",
        "(@ - #)",
        "@ * #",
        "@ / #",
        "(@) ** (#)",
        "V(INT(@))",
        "W(INT(@), NINT(1. * #))",
        "SQRT(DBLE(@))",
        "MOD(INT(@), INT(#))",
        "F(REAL(@))",
        "G(REAL(@))",
        "ISHC(INT(@), INT(#))",
        "REAL(CMPLX(@, #) / Z)",
    ];
    select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(3, 8, 2, move |inner| filled(&forms, inner)).boxed()
}

fn statement() -> BoxedStrategy<String> {
    let forms = [
        "I = @",
        "X = @",
        "Y = @",
        "D = @",
        "N = N + 1",
        "Z = Z * (@) + #",
        "V(INT(@)) = #",
        "W(1, INT(@)) = #",
        "C(INT(@):) = 'AB' // C",
        "PRINT *, @, C, Z",
        "PRINT '(G12.4, 1P, E14.5)', DBLE(@), Y",
        "WRITE (C, '(I4)', IOSTAT=M) INT(@)",
        "READ (C, '(F4.1)', ERR=1) X",
        "IF (@ .LT. # .OR. I .EQ. 2) I = I + 1",
        "CALL P(Y, V, INT(@), *1)",
        "CALL AOW(1, 1, INT(@), M)",
        "CALL POST(INT(@), M)",
        "CALL WAITS(1, INT(@), M)",
        "DO J = @, 3 | V(J) = J | END DO",
        "DO K = 3, @, -1 | X = X + K | END DO",
        "IF (@ .GE. #) THEN | I = 1 | ELSE | PRINT *, V | END IF",
    ];
    filled(&forms, number())
}

fn program() -> impl Strategy<Value = String> {
    const HEAD: &str = "PROGRAM MAIN | INTEGER V(3), W(2, 0:2), ID(8), T(8) | DOUBLE PRECISION D | COMPLEX Z | CHARACTER*4 C |
        COMMON /S/ N, W | EQUIVALENCE (Y, W(2, 1)) | F(A) = A * X + V(1) | DATA I, Z, T /1, (1., 2.), 8*0/ |
        CALL PRESEM(1, 1, M) | CALL TASKID('OTHER', 5, ID) | CALL CREATE(ID, M) | CALL CON(ID, 1, M) | 1 CALL DELAY(T, M)";
    const TAIL: &str = "GO TO 1 | 99 END | SUBROUTINE OTHER | CALL SIGNAL(1, 2, M) | PRINT *, 'OTHER' | END |
        SUBROUTINE P(X, V, N, *) | INTEGER V(N) | X = X + V(N) | RETURN N - 1 | END | FUNCTION G(X) | G = X / 4 | END";
    prop::collection::vec(statement(), 1..8).prop_map(|body| cards(&format!("{HEAD} | {} | {TAIL}", body.join("|"))))
}

fn build(source: &str, optimise: Optimise) -> Result<Verified, String> {
    build_in(Language::Fortran, "main.f", source, optimise)
}

fn behaviour(module: &Verified, plain: bool) -> Option<Vec<String>> {
    steered(module, &Folder::with(&[("plant.toml", PLANT)]), plain, ["stepon 1 1", "divert 1 1", "99"])
}

proptest! {
    #![proptest_config(seeded(24))]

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
        let files = cases(&["fortran"]).into_iter().flat_map(|case| case.files);
        let sources: Vec<String> = files.filter(|(name, _)| name.ends_with(".f")).map(|(_, text)| text).collect();
        if let Err(errors) = build(&shuffled(case.get(&sources).as_str(), &cuts), Optimise::Yes) {
            prop_assert!(errors.contains("main.f:") && !errors.contains("does not verify"), "{}", errors);
        }
    }
}
