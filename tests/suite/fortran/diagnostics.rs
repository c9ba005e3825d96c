//! What is said of a bad program, word for word.

use insta::assert_snapshot;

use super::cards;
use crate::support::{Folder, assert_has};

fn refusal(source: &str) -> String {
    Folder::with(&[("main.f", source)]).run(&["check", "main.f"]).refused()
}

#[test]
fn every_line_that_cannot_be_read() {
    let long = format!("      X = 1 {} + 2.5\n", " ".repeat(62));
    let lines = "INTEGER :: I | REAL*3 X | CONTINEU | X = (1 + | PRINT *, 'open | 10 FORMAT (I5, F8) | I = 3000000000 | CALL S(5HHELLO)";
    assert_snapshot!(refusal(&format!("program free\n{}{long}      END\n", cards(lines))));
}

#[test]
fn declarations_that_contradict_each_other() {
    assert_snapshot!(refusal(&cards(
        "REAL A(2), A | COMMON /P/ X /Q/ Y | EQUIVALENCE (X, Y), (C, Z) | CHARACTER C | DIMENSION B(N) | DATA A /1./ |
         I = 1 | INTEGER J | END"
    )));
}

#[test]
fn types_labels_and_calls() {
    assert_snapshot!(refusal(&cards(
        "LOGICAL L | REAL A(3) | L = 1 | X = A + SQRT(2) | IF (L .EQ. L) GO TO 30 | DO 10 I = 1, 2 | 10 I = 3 |
         CALL S(1, A) | CALL S | CALL DELAY(I, M) | CALL POST(1, 2) | WRITE (6, 10, EER=10) | ELSE | END |
         SUBROUTINE S(X, Y) | IMPLICIT NONE | REAL X, Y, TOTAL | TOTL = X | IF (X .GT. Y) THEN | END"
    )));
}

#[test]
fn what_only_the_plant_can_tell() {
    assert_has(&refusal(&cards("CALL NOBODY | END")), "main.f:1:12");
    let plant = "modules = ['main.f']\n[tags]\nTT-101 = { kind = 'analog' }\nV = { kind = 'valve' }\n[ports]\n\
        1 = 'TT-110'\nfirst = 'V'\n2 = ['V', 'TT-101']\n3 = { tag = 'V', scale = 2 }\n4 = { tga = 'V' }\n5 = 7";
    assert_snapshot!(Folder::with(&[("main.f", "      END"), ("plant.toml", plant)]).run(&["check", "."]).refused());
}

#[test]
fn modules_that_name_one_place_of_common_differently() {
    let [one, two] = ["A", "B"].map(|name| cards(&format!("SUBROUTINE S{name} | COMMON /C/ N, {name} | END")));
    let folder = Folder::with(&[("one.f", &one), ("two.f", &two), ("plant.toml", "modules = ['one.f', 'two.f']")]);
    assert_has(&folder.run(&["check", "."]).err, "C.A of one and C.B of two are two variables");
}

#[test]
fn sources_that_are_too_much_or_do_not_nest() {
    let formulas: String = (1..40).map(|n| format!("F{n}(X) = F{0}(X) + F{0}(X) |", n - 1)).collect();
    for (source, said) in [
        (
            "DO 10 I = 1, 2 | IF (I .GT. 1) THEN | 10 CONTINUE | END IF | END",
            "a block that began inside it has not ended",
        ),
        ("DO 10 I = 1, 2 | END", "this has no statement with the label 10 after it"),
        ("END DO | END", "this has no DO to go with"),
        ("X = 1", "has no END"),
        ("END | END", "a second main program"),
        ("F(X) = F(X) | END", "uses only those before it"),
        ("INCLUDE 'main.f' | END", "nested more than 64 deep"),
        ("REAL A(2000, 2000) | END", "an array has at most 1000000 elements"),
        (&format!("X = {}1 | END", "(".repeat(5_000)), "nested more than 150 deep"),
        (&format!("L = 1{} | END", ".LT.1".repeat(2_000)), "nested too deeply"),
        (&format!("F0(X) = X | {formulas} END"), "the module is too large"),
    ] {
        assert_has(&refusal(&cards(source)), said);
    }
}

#[test]
fn modules_that_have_common_in_another_order_are_warned_of() {
    let folder = Folder::with(&[
        ("plant.toml", "modules = ['a.f', 'b.f']"),
        ("a.f", "      COMMON /C/ X, Y\n      CALL B\n      END\n"),
        ("b.f", "      SUBROUTINE B\n      COMMON /C/ Y, X\n      END\n"),
    ]);
    assert_has(&folder.run(&["check", "."]).err, "C.X of a and C.Y of b are two variables");
}
