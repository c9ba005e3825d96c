//! The controller on the wall clock: the heartbeat, and the threads that do its waiting for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Select, bounded};
use jiff::tz::TimeZone;
use tactus_bytecode::Diagnostics;
use tactus_bytecode::diagnostic::printable;

use crate::command::{Line, Origin, Reply, counted};
use crate::controller::Controller;
use crate::files::{Disk, reason};
use crate::heartbeat::Heartbeat;
use crate::journal::{Kind, Output};
use crate::link::Link;
use crate::project::{Project, Stream};
use crate::realtime;
use crate::streams::StreamFiles;
use crate::terminal::Terminal;
use crate::time::wall_clock_now;

const OUTPUTS_QUEUED: usize = 65_536;
/// How often the supervisor and the printer look up when nothing wakes them.
const TICK: Duration = Duration::from_millis(100);
/// Overruns are counted at once, and alarmed no more often than this.
const ALARM_EVERY: Duration = Duration::from_secs(10);
/// How long a stop waits for a terminal or a disk that is taking nothing.
const LAST_WORDS: Duration = Duration::from_secs(3);

pub struct Live {
    pub(crate) controller: Arc<Controller>,
    stopping: Arc<AtomicBool>,
    stopped: Arc<AtomicBool>,
    helpers: Vec<JoinHandle<()>>,
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Diagnostics> {
    // A controller that has lost one of these must not look as if it were still in control.
    let guarded =
        move || std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| std::process::abort());
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(guarded);
    thread.map_err(|why| format!("cannot start the {name} thread: {}", reason(&why)).into())
}

impl Live {
    /// Loads the project. Once `ready` has done its part, the first beat runs.
    pub fn start(
        project: &Project,
        mut terminal: impl Terminal + Send + 'static,
        ready: impl FnOnce(&mut dyn Terminal) -> Result<(), Diagnostics>,
    ) -> Result<Live, Diagnostics> {
        project.require_start()?;
        let (sender, outputs) = bounded(OUTPUTS_QUEUED);
        let (mut controller, warnings) = Controller::new(project, wall_clock_now(&TimeZone::system()), sender)?;
        warnings.0.iter().for_each(|warning| _ = terminal.message(&warning.to_string()));
        ready(&mut terminal)?;

        let (stopping, stopped) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
        let core = controller.link.directly(|core| core.take());
        let (heartbeat, link) = Heartbeat::new(core, controller.settings.heartbeat, Arc::clone(&stopping));
        controller.link = link;
        let (settings, (tell, told)) = (Arc::clone(&controller.settings), bounded(1));
        spawn("heartbeat", move || {
            _ = tell.send(realtime::prepare_thread(&settings));
            heartbeat.run();
        })?;
        told.recv().unwrap_or_default().iter().for_each(|refused| controller.say(Kind::Alarm, refused));
        let controller = Arc::new(controller);
        let [(a, a_stopped), (b, b_stopped)] = [(); 2].map(|()| (Arc::clone(&controller), Arc::clone(&stopped)));
        let helpers = vec![
            spawn("supervisor", move || supervise(&a, &a_stopped))?,
            spawn("printer", move || print(&b, &outputs, terminal, &b_stopped))?,
        ];
        Ok(Live { controller, stopping, stopped, helpers })
    }

    /// Carries out an operator's command. The files that it names are relative to `folder`.
    pub fn command(&self, line: &str, folder: &str) -> Result<Reply, Diagnostics> {
        self.controller.execute(&Line::read(line)?.command, &Origin { who: "local", files: &Disk::at(folder), line })
    }
}

/// The beat under way is finished, no other begins, and all that was said is printed.
impl Drop for Live {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Relaxed);
        let (beats, missed) = self.controller.link.with(|core| (core.machine.beats(), core.missed_beats()));
        self.controller
            .say(Kind::Notice, &format!("stopped after {}, {missed} missed", counted(beats as usize, "beat")));
        self.stopped.store(true, Ordering::Release);
        let begun = Instant::now();
        while begun.elapsed() < LAST_WORDS && !self.helpers.iter().all(JoinHandle::is_finished) {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

fn supervise(controller: &Controller, stopped: &AtomicBool) {
    let Link::Thread { full, .. } = &controller.link else { return };
    let (mut select, mut told, mut looked) = (Select::new(), [0; 2], None::<Instant>);
    select.recv(full);
    while !stopped.load(Ordering::Acquire) {
        _ = select.ready_timeout(TICK);
        controller.supervise();
        if looked.is_some_and(|at| at.elapsed() < ALARM_EVERY) {
            continue;
        }
        let (missed, lost) =
            controller.link.with(|core| (core.missed_beats(), core.timing.as_ref().map_or(0, |it| it.lost_events)));
        let counts = [missed, lost + controller.journal().lost];
        let alarms = [
            "the heartbeat has overrun and missed beats; `status` shows how many, and how long beats take",
            "text or messages were lost, because the terminal or a stream's file did not take them in time",
        ];
        for (_, alarm) in alarms.into_iter().enumerate().filter(|(at, _)| counts[*at] > told[*at]) {
            controller.say(Kind::Alarm, alarm);
            looked = Some(Instant::now());
        }
        told = counts;
    }
}

/// A terminal that has gone away is no reason to stop the plant, so failures to print are let pass.
fn print(controller: &Controller, outputs: &Receiver<Output>, mut terminal: impl Terminal, stopped: &AtomicBool) {
    let (mut files, streams) = (StreamFiles::default(), &controller.settings.streams);
    loop {
        let finishing = stopped.load(Ordering::Acquire);
        let Ok(output) = outputs.recv_timeout(if finishing { Duration::ZERO } else { TICK }) else {
            if finishing { return } else { continue }
        };
        match output {
            Output::Text { stream, text, .. } => match streams.get(&stream) {
                Some(Stream::File(path)) => files.append(controller, stream, path, &text),
                None => _ = terminal.text(&printable(&text.replace(['\r', '\x07', '\0'], "").replace('\x0c', "\n"))),
            },
            Output::Cursor { stream, x, y } if !streams.contains_key(&stream) => _ = terminal.cursor(x, y),
            Output::Cursor { .. } => {}
            Output::Question { stream, job } => match streams.get(&stream) {
                Some(Stream::File(path)) => files.answer(controller, stream, path, job),
                None => _ = terminal.message(&format!("job {job} waits for an answer: tactus answer {job} TEXT")),
            },
            Output::Entry(entry) => _ = terminal.message(&entry.to_string()),
        }
        if outputs.is_empty() {
            _ = terminal.flush();
        }
    }
}
