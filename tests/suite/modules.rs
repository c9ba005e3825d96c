//! Modules: what the translator emits, what the optimiser does to it, and what a damaged file can do.

use tactus_bytecode::Verified;
use tactus_compiler::Optimise;

use crate::programs::{PLANT, program};
use crate::support::{Folder, assert_has};
use crate::trials::{Trial, build, sources, try_damaged_sources};

#[test]
fn random_programs_do_the_same_however_they_are_run_and_damage_does_no_harm() {
    Trial { file: "main.casl", plant: PLANT, steering: ["stepon 1 Z", "divert 1 A", "NEVER"] }.run(program(), 100);
}

#[test]
fn a_damaged_source_translates_or_gets_located_errors() {
    try_damaged_sources("main.casl", &[sources("casl", ".casl"), sources("beat", ".casl")].concat());
}

#[test]
fn any_change_to_a_module_file_is_caught() {
    let bytes = build("main.casl", "SEQUENCE MAIN\n  TEXT \"hello\"\nENDSEQ\n", Optimise::Yes).unwrap().encode();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 0x10;
        assert!(Verified::decode(&changed).is_err() && Verified::decode(&bytes[..at]).is_err(), "byte {at}");
    }
}

#[test]
fn a_module_of_a_later_format_is_refused() {
    let mut bytes = build("main.casl", "SEQUENCE MAIN\nENDSEQ\n", Optimise::Yes).unwrap().encode();
    bytes[4] = 200;
    let folder = Folder::with(&[]);
    folder.write("later.tmod", bytes);
    assert_has(
        &folder.run(&["sim", "later.tmod"]).refused(),
        "later.tmod cannot be used: it is a module of format 200",
    );
}
