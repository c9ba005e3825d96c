//! What each fuzz target does with its input. The test suite gives it all that is in `findings`.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use tactus_bytecode::envelope::{CHECKPOINT, MODULE};
use tactus_bytecode::{SourceFile, Verified, listing};
use tactus_compiler::{Includes, Language, Optimise, translate};
use tactus_controller::{Image, NamedModule, Project, Sim};

/// It has every language.
const RICH_PLANT: &str = "tests/fixtures/store-format-1";
const LOOKS: [&str; 7] = ["jobs", "job 1", "job 5", "tags", "alarms", "nets", "status"];

struct Nowhere;

impl Includes for Nowhere {
    fn include(&mut self, _: &SourceFile, _: &str) -> Result<Arc<SourceFile>, String> {
        Err("there are no other files".to_owned())
    }
}

fn in_repository(name: &str) -> String {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().find(|it| it.join("opcodes.toml").exists());
    top.expect("it is built in the repository").join(name).display().to_string()
}

static BARE: LazyLock<Project> = LazyLock::new(|| Project::open(&in_repository("fuzz/plant.toml")).unwrap());
static RICH: LazyLock<Project> = LazyLock::new(|| Project::open(&in_repository(RICH_PLANT)).unwrap());
static IMAGE: LazyLock<Image> = LazyLock::new(|| {
    let mut sim = simulate(&RICH).unwrap();
    sim.run(20).unwrap();
    sim.checkpoint()
});

fn simulate(project: &Project) -> Option<Sim<()>> {
    Sim::new(project, "2000-01-01".parse().unwrap(), ()).ok()
}

/// A beat follows each command.
fn operate<'a>(sim: &mut Sim<()>, lines: impl IntoIterator<Item = &'a str>) {
    for line in lines {
        _ = sim.command(line, &in_repository(RICH_PLANT)).map_err(|why| why.to_string());
        sim.run(1).unwrap();
    }
}

fn run(module: Verified) {
    listing(&module);
    let start = module.sequences.first().map_or(String::new(), |first| format!("start {}", first.name));
    let mut project = BARE.clone();
    project.modules = vec![NamedModule { name: "main".to_owned(), module }];
    let Some(mut sim) = simulate(&project) else { return };
    operate(&mut sim, [&start[..], "set IX0.0 1", "answer 1 7", "job 1", "continue 1", "net main"]);
    let restored = Sim::restore(&project, &sim.checkpoint(), ());
    operate(&mut restored.unwrap_or_else(|why| panic!("its own checkpoint is refused: {why}")), ["resume"]);
}

fn source(language: Language, input: &[u8]) {
    match translate(language, SourceFile::new("main", String::from_utf8_lossy(input)), &mut Nowhere, Optimise::Yes) {
        Ok(translation) => run(translation.module),
        Err(errors) => assert!(errors.0[0].place.is_some() && !errors.to_string().is_empty(), "{errors}"),
    }
}

fn commands(input: &[u8]) {
    // No command names a file outside the plant's folder, or asks for a long rehearsal.
    let is_tame = |line: &&str| !["/", "\\", "..", "rehearse"].iter().any(|part| line.contains(part));
    operate(&mut simulate(&RICH).unwrap(), String::from_utf8_lossy(input).lines().filter(is_tame).take(8));
}

/// Each four bytes are a change to a good checkpoint: how, where, and with what. Its checksum is then put right.
fn checkpoint(input: &[u8]) {
    let mut body = CHECKPOINT.open(&IMAGE.state).unwrap().to_vec();
    for &[how, low, high, byte] in input.as_chunks().0.iter().take(16) {
        let at = usize::from(u16::from_le_bytes([low, high])) % body.len();
        match how % 8 {
            0 => body.insert(at, byte),
            1 => _ = body.remove(at),
            // A number that took one byte becomes one of four or eight.
            2 => _ = body.splice(at..=at, [252, 255, 255, 255, byte]),
            3 => _ = body.splice(at..=at, [253, 254, 255, 255, 255, 255, 255, 255, byte]),
            4 | 5 => body[at] = byte % 8,
            _ => body[at] = byte,
        }
    }
    let image = Image { state: CHECKPOINT.seal(&body), parts: Arc::clone(&IMAGE.parts) };
    if let Ok(mut sim) = Sim::restore(&RICH, &image, ()) {
        let steering = ["resume", "set EVENT(40) 1", "set EVENT(41) 1", "set EVENT(42) 1", "answer 2 1", "continue 4"];
        operate(&mut sim, steering.into_iter().chain(LOOKS));
    }
}

/// It panics at a finding.
pub fn attempt(target: &str, input: &[u8]) {
    match target {
        "casl" => source(Language::Casl, input),
        "ic" => source(Language::ImmediateC, input),
        "basic" => source(Language::Basic, input),
        "pearl" => source(Language::Pearl, input),
        "fortran" => source(Language::Fortran, input),
        "module" => Verified::decode(&MODULE.seal(input)).into_iter().for_each(run),
        "command" => commands(input),
        "checkpoint" => checkpoint(input),
        _ => panic!("there is no target {target}"),
    }
}
