//! Random programs: every way of running one does the same, and a damaged one does no harm.

use proptest::prelude::*;
use proptest::sample::select;

use super::cards;
use crate::trials::{Trial, sources, try_damaged_sources};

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

#[test]
fn random_programs_do_the_same_however_they_are_run_and_damage_does_no_harm() {
    Trial { file: "main.f", plant: PLANT, steering: ["stepon 1 1", "divert 1 1", "99"] }.run(program(), 24);
}

#[test]
fn a_damaged_source_translates_or_gets_located_errors() {
    try_damaged_sources("main.f", &sources("fortran", ".f"));
}
