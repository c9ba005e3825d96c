//! The plant in virtual time: every device is simulated, nothing is stored, and the same input gives the same output.

use std::collections::{BTreeMap, BTreeSet};
use std::io::BufRead;
use std::path::PathBuf;

use crossbeam_channel::{Receiver, unbounded};
use jiff::civil::DateTime;
use tactus_bytecode::Diagnostics;
use tactus_loader::{Live, each_job, job_ranges};
use tactus_vm::{HoldReason, JobNo, Machine, Millis, State};

use crate::checkpoint::{Ending, Image, Restored, Saver};
use crate::command::{Command, Line, Origin, Reply};
use crate::controller::{Controller, Surroundings};
use crate::core::Core;
use crate::entries::Kind;
use crate::files::{Disk, Files, absolute, folder_of, has_extension, reason};
use crate::folder::{Folder, Writing};
use crate::journal::Output;
use crate::project::{Project, Stream};
use crate::site::{Post, Said};
use crate::streams::StreamFiles;
use crate::terminal::Terminal;
use crate::time::wall_clock;

/// How long a plant in which no job can run is watched for a CHECK to fire, if it never comes to rest.
const LONGEST_WATCH: Millis = Millis(24 * 3_600_000);
/// The terminal hears how far it has got after each.
const BEATS_IN_A_STRIDE: u64 = 16;

pub struct Sim<T> {
    pub(crate) controller: Controller,
    pub terminal: T,
    outputs: Receiver<Output>,
    files: StreamFiles,
    /// The jobs that have asked the operator something, and may not have had their answer.
    asking: BTreeSet<JobNo>,
    /// Every message and alarm so far, if they are wanted.
    pub(crate) messages: Option<Vec<String>>,
    saver: Saver,
    waveform: Option<crate::waveform::Waveform>,
}

pub(crate) fn unwritable(why: std::io::Error) -> Diagnostics {
    format!("cannot write the output: {}", reason(&why)).into()
}

/// Loads a project and starts its jobs, but runs nothing. Gives the warnings.
pub fn check(project: &Project) -> Result<Diagnostics, Diagnostics> {
    Controller::new(project, Millis::ZERO, Surroundings::simulated(&project.path, unbounded().0))
        .map(|(_, warnings)| warnings)
}

impl<T: Terminal> Sim<T> {
    /// `clock` is the time of beat 1.
    pub fn new(project: &Project, clock: DateTime, mut terminal: T) -> Result<Sim<T>, Diagnostics> {
        project.require_start()?;
        let (sender, outputs) = unbounded();
        let (controller, warnings) =
            Controller::new(project, wall_clock(clock), Surroundings::simulated(&project.path, sender))?;
        warnings.0.iter().try_for_each(|warning| terminal.message(&warning.to_string())).map_err(unwritable)?;
        let mut sim = Sim::of(controller, terminal, outputs);
        // A project's folder may be that of a live plant, whose records a simulation must not add to.
        if !has_extension(&project.path, "toml") {
            sim.keep_files_in(absolute(folder_of(&project.path), "."));
        }
        Ok(sim)
    }

    /// The programs then really write their files, in this folder.
    pub fn keep_files_in(&mut self, folder: PathBuf) {
        *self.controller.folder.lock() = Folder::new(folder, Writing::Plain);
    }

    fn of(controller: Controller, terminal: T, outputs: Receiver<Output>) -> Sim<T> {
        let (files, asking, messages, saver, waveform) = Default::default();
        Sim { controller, terminal, outputs, files, asking, messages, saver, waveform }
    }

    /// The checkpoint that a live controller would store at this moment.
    pub fn checkpoint(&mut self) -> Image {
        self.saver.take(&self.controller, Ending::None, |_, _| {}).0
    }

    /// It is paused until `resume`. A trial goes on, and no alarm tells of the restart.
    pub fn restore(project: &Project, image: &Image, terminal: T) -> Result<Sim<T>, Diagnostics> {
        let restored = Restored::open(&image.state, &image.parts, folder_of(&project.path), Some(&project.settings))?;
        let (sender, outputs) = unbounded();
        let controller = restored.into_controller(Surroundings::simulated(&project.path, sender), Millis::ZERO);
        Ok(Sim::of(controller, terminal, outputs))
    }

    /// The programs then find the files that they have written in another simulation.
    pub fn take_files_of(&mut self, other: &Sim<T>) {
        *self.controller.folder.lock() = other.controller.folder.lock().clone();
    }

    /// Has its message paths to other controllers act on what those have said, as a live one does after each beat.
    pub fn look_abroad(&self, post: &mut Post, said: &BTreeMap<String, Said>) {
        post.look(&self.controller.link, &self.controller.names().program.routes, |controller| said.get(controller));
    }

    /// From the next beat on.
    pub fn record_waveform(&mut self) {
        self.waveform = Some(Default::default());
    }

    pub fn write_waveform(&mut self, out: impl std::io::Write) -> std::io::Result<()> {
        self.waveform.take().unwrap_or_default().write(out)
    }

    /// As a controller that is stopped: each net's last routine runs.
    pub fn end(&mut self) -> Result<(), Diagnostics> {
        self.controller.link.directly(|core| core.with_libraries(Machine::end_nets));
        self.catch_up()?;
        self.terminal.flush().map_err(unwritable)
    }

    pub fn beats(&self) -> u64 {
        self.controller.link.look(Machine::beats)
    }

    pub fn fingerprint(&self) -> u64 {
        self.controller.fingerprint()
    }

    /// Does what the last beat or command has made due, and prints what has come out.
    fn catch_up(&mut self) -> Result<(), Diagnostics> {
        self.controller.link.directly(|core| self.controller.folder.lock().serve(&mut core.machine));
        self.controller.supervise();
        self.files.answer_postponed(&self.controller);
        while let Ok(output) = self.outputs.try_recv() {
            match output {
                Output::Text { text, flush: false, .. } => self.terminal.text(&text),
                Output::Text { text, .. } => self.terminal.text(&text).and_then(|()| self.terminal.flush()),
                Output::Cursor { x, y, .. } => self.terminal.cursor(x, y),
                Output::Received { .. } => Ok(()),
                Output::Entry(entry) if entry.kind == Kind::Command => Ok(()),
                Output::Entry(entry) => {
                    let line = entry.to_string();
                    self.messages.iter_mut().for_each(|all| all.extend([entry.text.clone(), line.clone()]));
                    self.terminal.message(&line)
                }
                Output::Question { stream, job } => {
                    match self.controller.settings.streams.get(&stream) {
                        Some(Stream::File(path)) if path.is_file() => {
                            self.files.answer(&self.controller, stream, path, job)
                        }
                        _ => _ = self.asking.insert(job),
                    }
                    Ok(())
                }
            }
            .map_err(unwritable)?;
        }
        Ok(())
    }

    /// Runs beats until one needs attention, or `stop` is true before one, and says whether it was.
    fn run_some(&mut self, mut stop: impl FnMut(&Core) -> bool) -> Result<bool, Diagnostics> {
        let period = self.controller.settings.heartbeat;
        let stopped = self.controller.link.directly(|core| {
            while !stop(core) {
                core.beat_after(period);
                self.waveform.iter_mut().for_each(|waveform| waveform.sample(&core.machine));
                if core.machine.beats().is_multiple_of(BEATS_IN_A_STRIDE) {
                    let elapsed = std::time::Duration::from_millis(core.machine.now().elapsed.0 as u64);
                    self.terminal.progress(core.machine.beats(), elapsed);
                }
                if core.needs_attention() {
                    return false;
                }
            }
            true
        });
        self.catch_up().map(|()| stopped)
    }

    pub fn run(&mut self, beats: u64) -> Result<(), Diagnostics> {
        let last = self.beats().saturating_add(beats);
        while !self.run_some(|core| core.machine.beats() >= last)? {}
        Ok(())
    }

    pub(crate) fn execute(&mut self, command: &Command, line: &str, files: &dyn Files) -> Result<Reply, Diagnostics> {
        let outcome = self.controller.execute(command, &Origin::local("sim", files, line));
        self.catch_up().and(outcome)
    }

    /// Carries out an operator's command. The files that it names are relative to `folder`.
    pub fn command(&mut self, line: &str, folder: &str) -> Result<Reply, Diagnostics> {
        self.execute(&Line::read(line)?.command, line, &Disk::at(folder))
    }

    /// Runs until no job can run again, or until beat `last`. Fails if a job is left faulted.
    pub fn run_to_end(&mut self, last: Option<u64>, input: &mut dyn BufRead) -> Result<(), Diagnostics> {
        let (mut answers, mut idle_since) = (Answers { input, keys: String::new(), ended: false }, None);
        loop {
            let one_beat = (!self.asking.is_empty()).then(|| self.beats() + 1);
            let stopped = self.run_some(|Core { machine, .. }| {
                let now = machine.now().elapsed;
                // Told how long to run, it does so for a net's sake, which time or the plant may wake.
                let net_goes_on = machine.net_is_due() || (last.is_some() && machine.program().circuit.is_some());
                idle_since = if machine.has_work() || net_goes_on { None } else { idle_since.or(Some(now)) };
                let may_trip = |since: Millis| {
                    machine.watches_the_plant() && machine.plant.is_moving() && now - since < LONGEST_WATCH
                };
                [last, one_beat].contains(&Some(machine.beats())) || idle_since.is_some_and(|since| !may_trip(since))
            })?;
            if last == Some(self.beats()) {
                break;
            }
            self.take_answers(&mut answers)?;
            if stopped && one_beat != Some(self.beats()) && !self.controller.link.look(Machine::has_work) {
                break;
            }
        }
        self.terminal.flush().map_err(unwritable)?;
        self.report_the_end()
    }

    fn take_answers(&mut self, answers: &mut Answers<'_>) -> Result<(), Diagnostics> {
        for job in std::mem::take(&mut self.asking) {
            while let Ok(view) = self.controller.link.look(move |machine| machine.view(job, false))
                && let Some(wanted) = view.question.filter(|_| !answers.ended)
            {
                if view.state == State::Held {
                    self.asking.insert(job);
                    break;
                }
                self.terminal.flush().map_err(unwritable)?;
                if let Some(Err(refusal)) = answers.next(wanted.is_none()).map(|text| self.controller.answer(job, text))
                {
                    self.terminal.message(&format!("job {job}: {}", refusal.summary())).map_err(unwritable)?;
                }
            }
            if answers.ended {
                self.controller.link.directly(|core| core.machine.end_input(job));
            }
        }
        Ok(())
    }

    fn report_the_end(&mut self) -> Result<(), Diagnostics> {
        let left = each_job(&self.controller.link, |machine, job| {
            let stopped = matches!(machine.state(job), State::Held | State::Waiting);
            stopped.then(|| machine.view(job, false).ok()).flatten().map(|view| (job, view.held, view.awaits))
        });
        let (mut waiting, mut faulted) = (BTreeMap::<String, Vec<JobNo>>::new(), Vec::new());
        for (job, held, awaits) in left {
            match held {
                None => waiting.entry(awaits.map_or("an answer".to_owned(), |(what, _)| what)).or_default().push(job),
                Some(HoldReason::Fault(_)) => faulted.push(job),
                Some(_) => {}
            }
        }
        for (what, jobs) in waiting {
            self.terminal.message(&format!("left waiting for {what}: {}", job_ranges(jobs))).map_err(unwritable)?;
        }
        if faulted.is_empty() { Ok(()) } else { Err(format!("left faulted: {}", job_ranges(faulted)).into()) }
    }
}

/// Standard input: a line for each READ, and a character for each READKEY.
struct Answers<'a> {
    input: &'a mut dyn BufRead,
    /// The rest of a line of keys.
    keys: String,
    ended: bool,
}

impl Answers<'_> {
    fn next(&mut self, key: bool) -> Option<String> {
        if self.keys.is_empty() {
            let mut line = Vec::new();
            let most = tactus_bytecode::limits::TEXT_BYTES as u64 + 2;
            self.ended = !matches!(std::io::Read::take(&mut self.input, most).read_until(b'\n', &mut line), Ok(1..));
            self.keys = crate::files::decode(&line).trim_end_matches('\n').to_owned();
        }
        let length = if key { self.keys.chars().next().map_or(0, char::len_utf8) } else { self.keys.len() };
        (!self.ended).then(|| self.keys.drain(..length).collect())
    }
}
