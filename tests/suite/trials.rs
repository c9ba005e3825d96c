//! What is tried on the programs of every language.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;
use tactus_bytecode::{Module, SourceFile, Verified, envelope, listing};
use tactus_compiler::{Includes, Language, Optimise, translate};
use tactus_controller::NamedModule;

use crate::cases::cases;
use crate::support::{Folder, seeded, simulate};

struct Alone;

impl Includes for Alone {
    fn include(&mut self, _: &SourceFile, _: &str) -> Result<Arc<SourceFile>, String> {
        Err("there are no other files".to_owned())
    }
}

pub fn build(file: &str, source: &str, optimise: Optimise) -> Result<Verified, String> {
    let translation = translate(Language::of(file).unwrap(), SourceFile::new(file, source), &mut Alone, optimise);
    translation.map(|translation| translation.module).map_err(|errors| errors.to_string())
}

pub struct Trial {
    pub file: &'static str,
    pub plant: &'static str,
    /// A command that skips a fault, one that diverts job 1, and a label that it never reaches.
    pub steering: [&'static str; 3],
}

impl Trial {
    /// All that can be seen of a module's first beats, with an operator who steps it, and skips over its faults.
    /// With `plain`, a breakpoint keeps job 1 out of its threads.
    fn behaviour(&self, module: &Verified, plain: bool) -> Option<Vec<String>> {
        let (plant, [skip, divert, never]) = (Folder::with(&[("plant.toml", self.plant)]), self.steering);
        let mut project = plant.project();
        project.modules = vec![NamedModule { name: "main".to_owned(), module: module.clone() }];
        let (mut sim, mut seen) = (simulate(&project).ok()?, Vec::new());
        if plain {
            sim.command(&format!("break 1 {never}"), "").unwrap();
        }
        let steering =
            ["", "", skip, "", "hold 1", "step 1 --line", "step 1 --line", "step 1", "continue 1", divert, ""];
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

    /// Each survives encoding, and does the same unoptimised and in the plain interpreter. Damaged, it is refused or runs.
    pub fn run(&self, programs: impl Strategy<Value = String>, count: u32) {
        let inputs = (programs, vec(vec(any::<(Index, u8)>(), 1..3), 12));
        let outcome = TestRunner::new(seeded(count)).run(&inputs, |(source, damages)| {
            let [with, without] = [Optimise::Yes, Optimise::No].map(|how| build(self.file, &source, how).unwrap());
            for module in [&with, &without] {
                prop_assert_eq!(&Verified::decode(&module.encode()).unwrap(), module);
            }
            let usual = self.behaviour(&with, false).unwrap();
            for other in [self.behaviour(&with, true), self.behaviour(&without, false)] {
                for (usual, other) in usual.iter().zip(&other.unwrap()) {
                    prop_assert_eq!(usual, other, "\n{}", source);
                }
            }
            for accepted in damages.iter().filter_map(|damage| Verified::decode(&damaged(&with, damage)).ok()) {
                prop_assert!(!listing(&accepted).is_empty());
                self.behaviour(&accepted, false);
            }
            Ok(())
        });
        outcome.unwrap_or_else(|why| panic!("{why}"));
    }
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
fn shuffled(source: &str, cuts: &[(Index, Index, u8)]) -> String {
    let mut source: Vec<char> = source.chars().chain(['\n']).collect();
    for (to, from, length) in cuts {
        let (to, from, length) = (to.index(source.len()), from.index(source.len()), usize::from(length % 12));
        let piece: Vec<char> = source.iter().skip(from).take(length).copied().collect();
        source.splice(to..(to + length / 2).min(source.len() - 1), piece);
    }
    source.into_iter().collect()
}

/// Those of a folder of cases.
pub fn sources(folder: &str, extension: &str) -> Vec<String> {
    let files = cases(&[folder]).into_iter().flat_map(|case| case.files);
    files.filter(|(name, _)| name.ends_with(extension)).map(|(_, text)| text).collect()
}

/// Each translates, or gets errors that have places.
pub fn try_damaged_sources(file: &str, sources: &[String]) {
    let inputs = (select(sources.to_vec()), vec(any::<(Index, Index, u8)>(), 1..4));
    let outcome = TestRunner::new(seeded(400)).run(&inputs, |(source, cuts)| {
        if let Err(errors) = build(file, &shuffled(&source, &cuts), Optimise::Yes) {
            prop_assert!(errors.contains(&format!("{file}:")) && !errors.contains("does not verify"), "{}", errors);
        }
        Ok(())
    });
    outcome.unwrap_or_else(|why| panic!("{why}"));
}
