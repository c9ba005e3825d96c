//! Embedded C prints what the same text prints when a C compiler has built it.

use std::process::Command;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{Folder, seeded};

pub const TOUR: &str = include_str!("tour.c");

/// `source` defines iCbegin.
#[track_caller]
fn agrees_with_cc(source: &str) {
    let folder = Folder::with(&[
        ("twin.c", &format!("{source}\nint main(void) {{ iCbegin(); return 0; }}\n")),
        ("main.ic", &format!("%{{\n{}\n%}}\n", source.replace("\n#", "\n%#"))),
    ]);
    let mut cc = Command::new("cc");
    cc.args(["-w", "-fwrapv", "-fsigned-char", "twin.c", "-o", "twin"]).current_dir(folder.path(""));
    assert!(cc.status().unwrap().success());
    let wanted = String::from_utf8(Command::new(folder.path("twin")).output().unwrap().stdout).unwrap();
    assert!(wanted.lines().count() > 20);
    folder.run(&["build", "main.ic", "--no-optimise", "-o", "plain.tmod"]).ok();
    for module in ["main.ic", "plain.tmod"] {
        let ran = folder.run(&["sim", module, "--beats", "1"]);
        ran.out.lines().zip(wanted.lines()).for_each(|(line, wanted)| assert_eq!(line, wanted, "{}", ran.err));
        assert_eq!(ran.ok(), wanted);
    }
}

#[test]
fn every_statement_type_and_directive() {
    agrees_with_cc(TOUR);
}

const TYPES: [&str; 9] =
    ["_Bool", "char", "unsigned char", "short", "unsigned short", "int", "unsigned", "long long", "uint64_t"];
const NUMBERS: [&str; 14] = [
    "0",
    "1",
    "7",
    "-3",
    "255",
    "-128",
    "'a'",
    "65535",
    "2147483647",
    "0x80000000",
    "3000000000",
    "5u",
    "-1ll",
    "0xfedcba9876543210",
];
const OPERATORS: [&str; 14] = ["+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

fn expression() -> impl Strategy<Value = String> {
    let pick = |all: &'static [&'static str]| prop::sample::select(all);
    let leaf =
        prop_oneof![(0..TYPES.len()).prop_map(|n| format!("v{n}")), pick(&NUMBERS).prop_map(|it| format!("({it})"))];
    leaf.prop_recursive(4, 12, 3, move |inner| {
        let two = || (inner.clone(), inner.clone());
        prop_oneof![
            5 => (two(), pick(&OPERATORS)).prop_map(|((a, b), how)| format!("({a} {how} {b})")),
            2 => (two(), pick(&["/", "%"])).prop_map(|((a, b), how)| format!("({a} {how} (({b} & 62) - 33 | 8) * 3)")),
            2 => (two(), pick(&["<<", ">>"])).prop_map(|((a, b), how)| format!("({a} {how} ({b} & 31))")),
            2 => (inner.clone(), pick(&["-", "~", "!", "+"])).prop_map(|(a, how)| format!("({how}{a})")),
            2 => (inner.clone(), pick(&TYPES)).prop_map(|(a, ty)| format!("(({ty}) {a})")),
            1 => (two(), inner.clone()).prop_map(|((a, b), c)| format!("({a} ? {b} : {c})")),
        ]
    })
}

#[test]
fn random_arithmetic_on_every_integer_type() {
    let mut runner = TestRunner::new(seeded(600));
    let statement = (0..TYPES.len(), prop::sample::select(&["=", "=", "+=", "-=", "*=", "^=", "|="][..]), expression());
    let statements = (0..runner.config().cases).map(|_| {
        let (n, how, value) = statement.new_tree(&mut runner).unwrap().current();
        format!("printf(\"%s %lld \", \"{value}\", (long long) {value});\nprintf(\"%lld\\n\", (long long) (v{n} {how} {value}));\n")
    });
    let variables = TYPES.iter().zip(0..).map(|(ty, n)| format!("{ty} v{n} = {};\n", NUMBERS[n + 3]));
    let [variables, statements]: [String; 2] = [variables.collect(), statements.collect()];
    agrees_with_cc(&format!(
        "\n#include <stdio.h>\n#include <stdint.h>\n{variables}int iCbegin(void) {{\n{statements}return 1; }}"
    ));
}
