//! Runs `tests/cases`. A case is a description and then files, each under a `-- name --` line. Some are special:
//!
//! | name | meaning |
//! | --- | --- |
//! | `scenario` | given to `tactus sim --script`; without it the program runs to its end |
//! | `stdin`, `arguments` | given to `tactus sim`; an argument that is not an option is the path to run |
//! | `stdout` | what standard output must be, exactly |
//! | `errors` | the run must exit with 1, with each of these lines somewhere in standard error |
//! | `tags.toml` | added to the default plant file: a 1 s heartbeat, any of [`SOURCES`], and MAIN of `main.casl` as job 1 |

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use tactus_bytecode::{Diagnostics, Opcode, envelope};
use tactus_controller::{Disk, Optimise, read_module};

use crate::support::{Folder, repository};

const SOURCES: [&str; 7] = ["main.casl", "main.ic", "net.ic", "main.bas", "dose.bas", "main.prl", "main.f"];

pub struct Case {
    pub path: PathBuf,
    pub files: BTreeMap<String, String>,
}

pub fn cases(folders: &[&str]) -> Vec<Case> {
    let entries =
        folders.iter().flat_map(|name| std::fs::read_dir(repository().join("tests/cases").join(name)).unwrap());
    let paths: BTreeSet<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.into_iter().filter(|path| path.extension().unwrap() == "case").map(Case::read).collect()
}

impl Case {
    fn read(path: PathBuf) -> Case {
        let (mut files, mut name) = (BTreeMap::<String, String>::new(), None);
        for line in std::fs::read_to_string(&path).unwrap().split_inclusive('\n') {
            match line.strip_prefix("-- ").and_then(|line| line.strip_suffix(" --\n")) {
                Some(next) => _ = files.insert(name.insert(next.to_owned()).clone(), String::new()),
                None => name.iter().for_each(|name| files.get_mut(name).unwrap().push_str(line)),
            }
        }
        let tags = files.remove("tags.toml").unwrap_or_default();
        let mut modules: Vec<&str> = SOURCES.into_iter().filter(|name| files.contains_key(*name)).collect();
        modules.extend(modules.is_empty().then_some("main.tmod"));
        // A fixture's name says what its module is, unless that is CASL.
        let name = path.file_name().unwrap().to_str().unwrap();
        let is_casl = modules[0] == "main.casl"
            || (modules == ["main.tmod"]
                && !["net-", "basic-", "pearl-", "fortran-"].iter().any(|it| name.starts_with(it)));
        let start = if is_casl { "'1 MAIN'" } else { "" };
        let plant = format!("heartbeat = '1s'\nmodules = {modules:?}\nstart = [{start}]\n{tags}");
        files.entry("plant.toml".to_owned()).or_insert(plant);
        Case { path, files }
    }

    fn part(&self, name: &str) -> &str {
        self.files.get(name).map_or("", String::as_str)
    }

    pub fn unpack(&self) -> Folder {
        let folder =
            Folder::with(&self.files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>());
        std::fs::read(self.path.with_extension("tmod")).iter().for_each(|module| folder.write("main.tmod", module));
        folder
    }

    fn judge(&self) -> Result<(), String> {
        let (folder, mut arguments) = (self.unpack(), vec!["sim"]);
        arguments.extend(self.part("arguments").split_whitespace());
        arguments.extend(arguments.get(1).is_none_or(|first| first.starts_with('-')).then_some("."));
        arguments.extend(["--script", "scenario"].iter().filter(|_| self.files.contains_key("scenario")));
        let ran = folder.run_with_input(&arguments, self.part("stdin"));
        let missing = self.part("errors").lines().find(|line| !ran.err.contains(line));
        if ran.status != Some(self.files.contains_key("errors").into()) || missing.is_some() {
            return Err(format!("status {:?}, missing {missing:?}:\n{}", ran.status, ran.err));
        } else if ran.out != self.part("stdout") {
            return Err(format!("printed\n{:?}, not\n{:?}", ran.out, self.part("stdout")));
        }
        // An expectation that cannot fail proves nothing, so the last is turned round.
        let mut lines: Vec<String> = self.part("scenario").lines().map(str::to_owned).collect();
        let Some(last) =
            lines.iter_mut().rfind(|line| line.starts_with("expect ") && line.split(' ').nth(2) == Some("="))
        else {
            return Ok(());
        };
        *last = last.replacen(" = ", " # ", 1);
        folder.write("scenario", lines.join("\n"));
        if folder.run(&arguments).status == Some(1) {
            Ok(())
        } else {
            Err("a false expectation did not fail".to_owned())
        }
    }
}

fn run(folder: &str) {
    let failure = |case: Case| case.judge().err().map(|why| format!("{}: {why}", case.path.display()));
    let cases = cases(&[folder]);
    assert!(!cases.is_empty());
    let failures: Vec<String> = cases.into_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn beat() {
    run("beat");
}

#[test]
fn basic() {
    run("basic");
}

#[test]
fn casl() {
    run("casl");
}

#[test]
fn fortran() {
    run("fortran");
}

#[test]
fn immediate_c() {
    run("ic");
}

#[test]
fn pearl() {
    run("pearl");
}

#[test]
fn plant() {
    run("plant");
}

#[test]
fn replace() {
    run("replace");
}

#[test]
fn site() {
    run("site");
}

/// Each fixture is a case whose module is the file beside it, as a release built it. They are never built again.
#[test]
fn every_module_format_still_runs() {
    (1..=envelope::MODULE.version).for_each(|format| run(&format!("../fixtures/module-format-{format}")));
}

#[test]
fn the_cases_have_every_opcode() {
    let mut missing: BTreeSet<&str> = Opcode::ALL.iter().map(|opcode| opcode.spec().name).collect();
    for case in cases(&["basic", "beat", "casl", "fortran", "ic", "pearl", "plant"])
        .iter()
        .filter(|case| !case.files.contains_key("errors"))
    {
        let folder = case.unpack();
        for path in SOURCES.iter().map(|name| folder.path(name)).filter(|path| path.exists()) {
            let read =
                read_module(&Disk::default(), path.to_str().unwrap(), Optimise::Yes, &mut Diagnostics::default())
                    .unwrap();
            let ops = read.module.sequences.iter().flat_map(|sequence| &sequence.code.ops);
            ops.for_each(|op| _ = missing.remove(op.opcode().spec().name));
        }
    }
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn the_cases_have_every_reserved_word() {
    let manual = std::fs::read_to_string(repository().join("docs/casl.md")).unwrap();
    let listed = manual.split("## Reserved words").nth(1).unwrap().split("```").nth(1).unwrap();
    let mut missing: BTreeSet<String> = listed.split_whitespace().skip(1).map(str::to_owned).collect();
    assert!(missing.len() > 90);
    for case in cases(&["beat", "casl", "plant"]) {
        let words = case.part("main.casl").split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        words.for_each(|word| _ = missing.remove(&word.to_uppercase()));
    }
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn the_samples_pass_their_own_scenarios_the_same_each_time() {
    for (name, said) in [
        ("reactor", "Batch report: gloss enamel from R1"),
        ("dosing", "cycle 2 is done"),
        ("conveyor", "a tin of 951 g is light"),
        ("heating", "a window is open"),
        ("rig", "TRIP AT"),
        ("bottling", "bottle 5 \nNo. 0006 filled at"),
        ("logger", "00:00:12 door -20.0 -21.0"),
    ] {
        let sample = repository().join("samples").join(name);
        let arguments = ["sim", sample.to_str().unwrap(), "--script", &format!("{}/scenario", sample.display())];
        let [first, second] = [(); 2].map(|()| Folder::with(&[]).run(&arguments));
        assert_eq!((first.status, &first.out, &first.err), (Some(0), &second.out, &second.err));
        crate::support::assert_has(&(first.out + &first.err), said);
    }
}
