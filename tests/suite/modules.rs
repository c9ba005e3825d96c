//! Modules: what the translator emits, what the optimiser does to it, and what a damaged file can do.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::Index;
use tactus_bytecode::{Module, SourceFile, Verified, envelope, listing};
use tactus_compiler::{Includes, Language, Optimise, translate};
use tactus_controller::NamedModule;

use crate::cases::cases;
use crate::programs::{PLANT, program};
use crate::support::{Folder, assert_has, seeded, simulate};

struct Alone;

impl Includes for Alone {
    fn include(&mut self, _: &SourceFile, _: &str) -> Result<Arc<SourceFile>, String> {
        Err("there are no other files".to_owned())
    }
}

fn build(source: &str, optimise: Optimise) -> Result<Verified, String> {
    build_in(Language::Casl, "main.casl", source, optimise)
}

pub fn build_in(language: Language, name: &str, source: &str, optimise: Optimise) -> Result<Verified, String> {
    let translation = translate(language, SourceFile::new(name, source), &mut Alone, optimise);
    translation.map(|translation| translation.module).map_err(|errors| errors.to_string())
}

/// All that can be seen of a module's first beats, with an operator who steps it, and skips over its faults.
/// With `plain`, a breakpoint that is never reached keeps job 1 out of its threads.
fn behaviour(module: &Verified, plant: &Folder, plain: bool) -> Option<Vec<String>> {
    steered(module, plant, plain, ["stepon 1 Z", "divert 1 A", "NEVER"])
}

pub fn steered(
    module: &Verified,
    plant: &Folder,
    plain: bool,
    [skip, divert, never]: [&str; 3],
) -> Option<Vec<String>> {
    let mut project = plant.project();
    project.modules = vec![NamedModule { name: "main".to_owned(), module: module.clone() }];
    let (mut sim, mut seen) = (simulate(&project).ok()?, Vec::new());
    if plain {
        sim.command(&format!("break 1 {never}"), "").unwrap();
    }
    let steering = ["", "", skip, "", "hold 1", "step 1 --line", "step 1 --line", "step 1", "continue 1", divert, ""];
    for command in steering {
        sim.run(1).unwrap();
        for line in ["job 1", "job 2", "data export S", "tags", command] {
            seen.push(sim.command(line, "").map_or_else(
                |why| why.summary(),
                |reply| reply.text.replace(&format!("\n  breakpoint at label {never}"), ""),
            ));
        }
        seen.push(std::mem::take(&mut sim.terminal.0.lock().unwrap()));
    }
    Some(seen)
}

/// Changes some bytes of a module's body, and gives it a checksum that matches.
pub fn damaged(module: &Verified, damage: &[(Index, u8)]) -> Vec<u8> {
    let bare = Module { files: vec![SourceFile::new("m", "")], ..Module::clone(module) };
    let mut body = envelope::MODULE.open(&envelope::MODULE.encode(&bare)).unwrap().to_vec();
    for (place, byte) in damage {
        let byte_there = place.get_mut(&mut body);
        *byte_there = if byte % 2 == 0 { *byte / 2 } else { byte_there.wrapping_add(*byte % 8).wrapping_sub(4) };
    }
    envelope::MODULE.seal(&body)
}

/// With pieces of itself copied over other places.
pub fn shuffled(source: &str, cuts: &[(Index, Index, u8)]) -> String {
    let mut source: Vec<char> = source.chars().chain(['\n']).collect();
    for (to, from, length) in cuts {
        let (to, from, length) = (to.index(source.len()), from.index(source.len()), usize::from(length % 12));
        let piece: Vec<char> = source.iter().skip(from).take(length).copied().collect();
        source.splice(to..(to + length / 2).min(source.len() - 1), piece);
    }
    source.into_iter().collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn what_is_emitted_verifies_and_survives_encoding(source in program()) {
        for optimise in [Optimise::Yes, Optimise::No] {
            let module = build(&source, optimise).map_err(TestCaseError::fail)?;
            prop_assert_eq!(Verified::decode(&module.encode()), Ok(module));
        }
    }

    #[test]
    fn the_optimiser_changes_no_output_fault_or_phase(source in program()) {
        let plant = Folder::with(&[("plant.toml", PLANT)]);
        let [with, without] = [Optimise::Yes, Optimise::No].map(|how| behaviour(&build(&source, how).unwrap(), &plant, false).unwrap());
        for (with, without) in with.iter().zip(&without) {
            prop_assert_eq!(with, without, "\n{}", source);
        }
    }

    #[test]
    fn threads_do_what_the_plain_interpreter_does(source in program()) {
        let (module, plant) = (build(&source, Optimise::Yes).unwrap(), Folder::with(&[("plant.toml", PLANT)]));
        let [threaded, plain] = [false, true].map(|plain| behaviour(&module, &plant, plain).unwrap());
        for (threaded, plain) in threaded.iter().zip(&plain) {
            prop_assert_eq!(threaded, plain, "\n{}", source);
        }
    }

    #[test]
    fn a_damaged_module_is_refused_or_runs(source in program(), damages in prop::collection::vec(prop::collection::vec(any::<(Index, u8)>(), 1..3), 12)) {
        let (module, plant) = (build(&source, Optimise::Yes).unwrap(), Folder::with(&[("plant.toml", PLANT)]));
        for damage in damages {
            match Verified::decode(&damaged(&module, &damage)) {
                Ok(accepted) => {
                    prop_assert!(!listing(&accepted).is_empty());
                    behaviour(&accepted, &plant, false);
                }
                Err(why) => prop_assert!(!why.0.is_empty()),
            }
        }
    }

    #[test]
    fn a_damaged_source_translates_or_gets_located_errors(case in any::<Index>(), cuts in prop::collection::vec(any::<(Index, Index, u8)>(), 1..4)) {
        let source = shuffled(&case.get(&cases(&["casl", "beat"])).files["main.casl"], &cuts);
        if let Err(errors) = build(&source, Optimise::Yes) {
            prop_assert!(errors.contains("main.casl:") && !errors.contains("does not verify"), "{}", errors);
        }
    }
}

#[test]
fn any_change_to_a_module_file_is_caught() {
    let bytes = build("SEQUENCE MAIN\n  TEXT \"hello\"\nENDSEQ\n", Optimise::Yes).unwrap().encode();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 0x10;
        assert!(Verified::decode(&changed).is_err() && Verified::decode(&bytes[..at]).is_err(), "byte {at}");
    }
}

#[test]
fn a_module_of_a_later_format_is_refused() {
    let mut bytes = build("SEQUENCE MAIN\nENDSEQ\n", Optimise::Yes).unwrap().encode();
    bytes[4] = 200;
    let folder = Folder::with(&[]);
    folder.write("later.tmod", bytes);
    assert_has(
        &folder.run(&["sim", "later.tmod"]).refused(),
        "later.tmod cannot be used: it is a module of format 200",
    );
}
