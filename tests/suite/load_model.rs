//! Random loads, rollbacks, commands, beats and restarts, against a model of what they should do.

use std::collections::BTreeSet;

use proptest::prelude::*;
use serde_json::Value;
use tactus_controller::Sim;

use crate::checkpoints::restart;
use crate::support::{Folder, Transcript, seeded, simulate};

const VARIANTS: usize = 4;
const JOBS: usize = 3;

/// The initial DOSE and STAMP. Two variants share each DOSE.
fn initial(variant: usize) -> [i64; 2] {
    [10 * (variant as i64 / 2), variant as i64]
}

/// Every phase of every version adds 1 to X1. WATCH counts in X4 the beats in which the two modules disagree.
pub fn two_modules(variants: usize, plant: &str) -> Folder {
    let folder = Folder::with(&[("plant.toml", plant)]);
    for variant in 0..variants {
        let [dose, stamp] = initial(variant);
        // The fields change places, and a helper comes and goes.
        let (fields, values) = match variant % 2 {
            0 => ("DOSE, STAMP".to_owned(), format!("{dose}, {stamp}")),
            _ => (format!("PAD{variant}, STAMP, DOSE"), format!("0, {stamp}, {dose}")),
        };
        let main = format!(
            "PLISTDEF\nPLIST R = INT {fields}\nPLIST OTHER = INT MARK\nDATA\nR(1) = {values}\nSEQNUM\nTHEIRS\n\
             SEQUENCE MAIN\nTOP:\nX2 = {variant}\nCALL WORK\nGOTO TOP\nENDSEQ\n\
             SEQUENCE WORK\nX1 = X1 + 1\nPAUSE\nMIDDLE:\nCALL HELP{variant}\nENDSEQ\n\
             SEQUENCE HELP{variant}\nX1 = X1 + 1\nENDSEQ\n\
             SEQUENCE OURS\nX2 = {variant}\nENDSEQ\n\
             SEQUENCE WATCH\n1:\nCALL OURS\nCALL THEIRS\nIF X2 # X3 OR STAMP # MARK THEN\nX4 = X4 + 1\nEND\nGOTO 1\nENDSEQ\n"
        );
        folder.write(&format!("{variant}/main.casl"), main);
        let other = format!(
            "PLISTDEF\nPLIST OTHER = INT MARK\nDATA\nOTHER(1) = {stamp}\nSEQUENCE THEIRS\nX3 = {variant}\nENDSEQ\n"
        );
        folder.write(&format!("{variant}/other.casl"), other);
    }
    folder
}

const BAD: [(&str, &str); 6] = [
    ("syntax/main.casl", "SEQUENCE MAIN\nIF\nENDSEQ\n"),
    ("tag/other.casl", "SEQUENCE THEIRS\nOPEN 'NONE\nENDSEQ\n"),
    ("gone/other.casl", "SEQUENCE ELSEWHERE\nENDSEQ\n"),
    ("rival.casl", "SEQUENCE WORK\nENDSEQ\n"),
    ("retyped/other.casl", "PLISTDEF\nPLIST OTHER = MESS MARK\nSEQUENCE THEIRS\nENDSEQ\n"),
    ("wider/other.casl", "SEQUENCE THEIRS(INT N)\nENDSEQ\n"),
];

#[derive(Clone, Debug)]
enum Action {
    Load { variant: usize, at: &'static str, data: &'static str, how: How },
    BadLoad(usize),
    Import(i64),
    Rollback,
    Confirm,
    Cancel,
    Set(i64),
    Job(&'static str, usize),
    Beat,
    Checkpoint,
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum How {
    Now,
    DryRun,
    Rehearse,
    Trial(u64),
    When,
}

fn action() -> impl Strategy<Value = Action> {
    use prop::sample::select;
    let how = prop_oneof![4 => Just(How::Now), 1 => Just(How::DryRun), 1 => Just(How::Rehearse), 2 => (1..4_u64).prop_map(How::Trial), 2 => Just(How::When)];
    let load = (
        0..VARIANTS,
        select(&["", "--at TOP", "--at MIDDLE", "--at-any-label"]),
        select(&["merge", "merge", "keep", "reset"]),
        how,
    );
    prop_oneof![
        5 => load.prop_map(|(variant, at, data, how)| Action::Load { variant, at, data, how }),
        1 => (0..BAD.len()).prop_map(Action::BadLoad),
        1 => (0..3_i64).prop_map(Action::Import),
        2 => Just(Action::Rollback),
        1 => select(&[Action::Confirm, Action::Cancel]),
        1 => (0..30_i64).prop_map(Action::Set),
        2 => (select(&["hold", "continue", "continue", "step"]), 0..JOBS).prop_map(|(command, job)| Action::Job(command, job)),
        6 => Just(Action::Beat),
        2 => select(&[Action::Checkpoint, Action::Restart]),
    ]
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Running,
    Held,
    Stepping,
}

/// What a rollback puts back: the variant, if the load was of one, and the values that it overwrote.
type Undo = (Option<usize>, [Option<i64>; 2]);

#[derive(Default)]
struct Model {
    variant: usize,
    live: [i64; 2],
    undos: Vec<Undo>,
    trial_beats: Option<u64>,
    waiting: Option<(usize, &'static str)>,
    jobs: [(Mode, i64); JOBS],
}

impl Model {
    fn load(&mut self, variant: usize, data: &str) {
        let mut overwritten = [None; 2];
        for (at, new) in initial(variant).into_iter().enumerate() {
            if data == "reset" || (data == "merge" && new != initial(self.variant)[at]) {
                overwritten[at] = Some(std::mem::replace(&mut self.live[at], new));
            }
        }
        self.undos.push((Some(std::mem::replace(&mut self.variant, variant)), overwritten));
        self.waiting = None;
    }

    fn rollback(&mut self) {
        let (variant, overwritten) = self.undos.pop().unwrap();
        self.live = [0, 1].map(|at| overwritten[at].unwrap_or(self.live[at]));
        (self.variant, self.trial_beats) = (variant.unwrap_or(self.variant), None);
    }
}

struct Trial {
    sim: Sim<Transcript>,
    folder: Folder,
    model: Model,
}

impl Trial {
    fn ask(&mut self, line: &str) -> Value {
        self.sim
            .command(line, self.folder.path("").to_str().unwrap())
            .unwrap_or_else(|why| panic!("{line}: {why}"))
            .json
    }

    fn get(&mut self, name: &str) -> Value {
        self.ask(&format!("get {name}"))["value"].take()
    }

    /// The command is taken or refused, as `taken` says, and either way leaves the state identical.
    fn changes_nothing(&mut self, line: &str, taken: bool) {
        let before = (self.sim.fingerprint(), self.ask("history"));
        let outcome = self.sim.command(line, self.folder.path("").to_str().unwrap());
        assert_eq!(outcome.is_ok(), taken, "{line}: {outcome:?}");
        assert_eq!((self.sim.fingerprint(), self.ask("history")), before, "{line}");
    }

    fn load(&mut self, variant: usize, at: &str, data: &'static str, how: How) {
        let same = variant == self.model.variant;
        let option = match how {
            How::Now => String::new(),
            How::DryRun => "--dry-run".to_owned(),
            How::Rehearse => "--rehearse 5".to_owned(),
            How::Trial(beats) => format!("--trial {beats}s"),
            How::When => "--when 1:TOP".to_owned(),
        };
        let (at, data) = if same { ("", "merge") } else { (at, data) };
        let line = format!("load {variant}/main.casl {variant}/other.casl {at} --data {data} {option}");
        match how {
            How::DryRun | How::Rehearse => self.changes_nothing(&line, true),
            _ if self.model.trial_beats.is_some() => self.changes_nothing(&line, false),
            How::Trial(_) | How::When if self.model.waiting.is_some() => self.changes_nothing(&line, false),
            _ if same => self.changes_nothing(&line, true),
            How::When => {
                self.ask(&line);
                self.model.waiting = Some((variant, data));
            }
            How::Now | How::Trial(_) => {
                assert_eq!(self.ask(&line)["outcome"], "loaded");
                self.model.load(variant, data);
                self.model.trial_beats = if let How::Trial(beats) = how { Some(beats) } else { None };
            }
        }
    }

    fn beat(&mut self) {
        self.sim.run(1).unwrap();
        for (mode, phases) in &mut self.model.jobs {
            *phases += i64::from(*mode != Mode::Held);
            *mode = if *mode == Mode::Running { Mode::Running } else { Mode::Held };
        }
        self.model.trial_beats = self.model.trial_beats.map(|beats| beats - 1);
        if self.model.trial_beats == Some(0) {
            self.model.rollback();
        }
    }

    fn act(&mut self, action: Action) {
        let model = &mut self.model;
        match action {
            Action::Load { variant, at, data, how } => self.load(variant, at, data, how),
            Action::BadLoad(which) => self.changes_nothing(&format!("load {}", BAD[which].0), false),
            Action::Import(dose) => {
                self.folder.write("r.csv", format!("instance,dose\n1,{dose}\n"));
                let free = model.trial_beats.is_none();
                if !free || dose == model.live[0] {
                    return self.changes_nothing("data import R r.csv", free);
                }
                model.undos.push((None, [Some(std::mem::replace(&mut model.live[0], dose)), None]));
                self.ask("data import R r.csv");
            }
            Action::Rollback if model.undos.is_empty() => self.changes_nothing("rollback", false),
            Action::Rollback => {
                model.waiting = model.waiting.filter(|_| model.undos.last().unwrap().0.is_none());
                model.rollback();
                self.ask("rollback");
            }
            Action::Confirm if model.trial_beats.take().is_some() => _ = self.ask("confirm"),
            Action::Confirm => self.changes_nothing("confirm", false),
            Action::Cancel if model.waiting.take().is_some() => _ = self.ask("cancel"),
            Action::Cancel => self.changes_nothing("cancel", false),
            Action::Set(dose) => {
                model.live[0] = dose;
                self.ask(&format!("set R.DOSE {dose}"));
            }
            Action::Job(command, job) if command != "hold" && model.jobs[job].0 != Mode::Held => {
                self.changes_nothing(&format!("{command} {}", job + 1), false);
            }
            Action::Job(command, job) => {
                model.jobs[job].0 = [("hold", Mode::Held), ("step", Mode::Stepping)]
                    .into_iter()
                    .find(|(name, _)| *name == command)
                    .unwrap_or_default()
                    .1;
                self.ask(&format!("{command} {}", job + 1));
            }
            Action::Beat => self.beat(),
            Action::Checkpoint => _ = self.sim.checkpoint(),
            Action::Restart => restart(&mut self.sim, &self.folder.project()),
        }
        // Between two calls of WORK a job has run an even number of phases.
        if let Some((variant, data)) = self.model.waiting.filter(|_| self.model.jobs[0].1 % 2 == 0) {
            self.model.load(variant, data);
        }
    }

    fn check(&mut self) {
        assert_eq!([self.get("R.DOSE"), self.get("R.STAMP")], self.model.live.map(Value::from));
        assert_eq!(self.get("JOB(9).X4"), 0, "a beat saw part of a load");
        let status = self.ask("status");
        assert_eq!(status["waiting"].is_null(), self.model.waiting.is_none());
        assert_eq!(status["trial"].is_null(), self.model.trial_beats.is_none());
        assert_eq!(self.ask(&format!("diff {}/main.casl", self.model.variant))["same"], true);
        let mut old_calls = BTreeSet::new();
        for (job, (mode, phases)) in (1..).zip(self.model.jobs) {
            let view = self.ask(&format!("job {job}"));
            assert_eq!(
                (&view["registers"]["X1"], view["state"] == "HELD"),
                (&phases.into(), mode == Mode::Held),
                "job {job}"
            );
            let described = view["old_code"].as_array().unwrap().iter().map(|text| text.as_str().unwrap());
            old_calls.extend(described.map(|text| text.split(' ').take(4).collect::<String>()));
        }
        // Besides those that calls are on, an old WORK keeps its helper, and those that rollbacks would send it back to.
        let (kept, helpers) = (
            status["old_versions"].as_u64().unwrap() as usize,
            old_calls.iter().filter(|call| call.ends_with("WORK")).count(),
        );
        assert!(
            self.model.waiting.is_some()
                || (old_calls.len()..=old_calls.len() + helpers * (1 + self.model.undos.len())).contains(&kept),
            "{kept} kept for {old_calls:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn loads_do_what_the_model_says(actions in prop::collection::vec(action(), 1..50)) {
        let plant = "heartbeat = '1s'\nmodules = ['0/main.casl', '0/other.casl']\nstart = ['1 MAIN', '2 MAIN', '3 MAIN', '9 WATCH']";
        let folder = two_modules(VARIANTS, plant);
        BAD.into_iter().for_each(|(name, text)| folder.write(name, text));
        let mut trial = Trial { sim: simulate(&folder.project()).unwrap(), folder, model: Model::default() };
        for action in [Action::Beat].into_iter().chain(actions).chain([Action::Cancel]) {
            trial.act(action);
            trial.check();
        }
        (1..=JOBS).for_each(|job| _ = trial.ask(&format!("kill {job}")));
        prop_assert_eq!(&trial.ask("status")["old_versions"], 0);
    }
}
