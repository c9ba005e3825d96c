//! What goes wrong as a program runs stops it at its line, or is its IOSTAT.

use super::cards;
use crate::support::{Folder, assert_has};

fn run(statements: &str) -> crate::support::Ran {
    let declared = "CHARACTER C*4, F*9 | DOUBLE PRECISION D | COMPLEX Z | INTEGER V(3), W(2, 0:1) | DATA K /4/";
    Folder::with(&[("main.f", &cards(&format!("{declared} | {statements} | END")))]).run(&["sim", "main.f"])
}

#[test]
fn each_fault_names_its_line_and_its_cause() {
    for (statements, line, cause) in [
        ("V(K) = 1", 6, "the subscript 4 is outside 1 to 3"),
        ("I = W(K - 1, 0)", 6, "the subscript 3 is outside 1 to 2"),
        ("C(2:K+1) = 'x'", 6, "the substring 2:5 is outside 1 to 4"),
        ("CALL S(V(2)) | END | SUBROUTINE S(I) | DIMENSION I(9) | I(3) = 1", 10, "the subscript 3 is outside 1 to 2"),
        (
            "CALL S(W, 2) | END | SUBROUTINE S(I, N) | DIMENSION I(N) | I(3) = 1",
            10,
            "the subscript 3 is outside 1 to 2",
        ),
        ("CALL S(C) | END | SUBROUTINE S(T) | CHARACTER*5 T | T = 'x'", 10, "outside the 4 that their storage has"),
        ("CALL AIRDW(K, V, V, M)", 6, "the subscript 4 is outside 1 to 3"),
        ("CALL E | END | SUBROUTINE S(I) | ENTRY E | I = 1", 10, "I is not an argument of this entry"),
        ("INTRINSIC SIN | CALL S(SIN) | END | SUBROUTINE S(F) | X = F(1)", 10, "SIN does not have the arguments"),
        ("I = K ** 16", 6, "INT overflow"),
        ("I = K * 1E9", 6, "INT overflow"),
        ("I = MOD(K, I)", 6, "division by zero"),
        ("X = 1 / X", 6, "division by zero"),
        ("Z = 1 / Z", 6, "division by zero"),
        ("X = SQRT(X - 1)", 6, "the square root of a negative number"),
        ("X = EXP(K * 100.)", 6, "does not fit"),
        ("I = ISHL(1, K * 10)", 6, "a shift is by 32 at most"),
        ("DO 10 I = 1, 2, J | 10 CONTINUE", 6, "the step of a DO is 0"),
        ("GO TO K | 10 ASSIGN 10 TO K", 6, "K has not been ASSIGNed"),
        ("READ *, I", 6, "the input has ended"),
    ] {
        let said = run(statements).refused();
        assert_has(&said, &format!("fault at main.f:{line}: "));
        assert_has(&said, cause);
    }
}

/// The last statement of each fails. With IOSTAT= in place of its `@` it goes on.
#[test]
fn each_error_of_a_unit_is_a_fault_or_a_status() {
    for (statements, status) in [
        ("WRITE (-1, *@) 1", 14001),
        ("OPEN (1, STATUS='OLDER'@)", 14002),
        ("OPEN (1, ACCESS='DIRECT'@)", 14002),
        ("WRITE (5, *@) 1", 14003),
        ("OPEN (1) | WRITE (1@) 1", 14003),
        ("OPEN (1) | READ (1, '(I1)', REC=1@) I", 14003),
        ("OPEN (1, FILE='a') | OPEN (2, FILE='a'@)", 14004),
        ("OPEN (1, FILE='a', STATUS='OLD'@)", 14005),
        ("OPEN (1, FILE='main.f', STATUS='NEW'@)", 14006),
        ("F = '(I3' | WRITE (6, F@) 1", 14007),
        ("WRITE (6, '(1X)'@) 1", 14007),
        ("WRITE (6, '(9999(9999(9999(S))))'@)", 14007),
        ("WRITE (6, '(I3)'@) X", 14008),
        ("C = '1x' | READ (C, '(F4.0)'@) X", 14009),
        ("C = '-' | READ (C, *@) X", 14009),
        ("F = '1E99' | READ (F, *@) X", 14009),
        ("WRITE (C, '(I5)'@) 1", 14010),
        ("WRITE (C, '(I1)'@) 1, 2", 14011),
        ("OPEN (1, ACCESS='DIRECT', RECL=4) | WRITE (1, REC=2) 1 | READ (1, REC=1@) I", 14011),
        ("OPEN (1, FILE='../a'@)", 9000),
    ] {
        assert_has(&run(&statements.replace('@', "")).refused(), &format!("exception {status}: "));
        let out = run(&(statements.replace('@', ", IOSTAT=M") + " | PRINT *, M")).ok();
        assert_eq!(out.trim(), status.to_string(), "{statements}");
    }
}
