//! The controller on the wall clock: the heartbeat, and the threads that do its waiting for it.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Select, Sender, bounded};
use jiff::tz::TimeZone;
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_hal::{Bus, DeviceState, Drivers, Notice, Scanner};
use tactus_loader::Live as _;
use tactus_vm::Machine;

use crate::command::{Line, Origin, Reply, counted};
use crate::controller::{Controller, Surroundings};
use crate::entries::Kind;
use crate::files::{Disk, reason};
use crate::heartbeat::Heartbeat;
use crate::link::Link;
use crate::printer::print;
use crate::project::{Project, Settings, Stream};
use crate::site::Services;
use crate::store::{Keeper, Keeping, Store, unusable};
use crate::terminal::Terminal;
use crate::time::wall_clock_now;
use crate::{realtime, restart, trends};

const QUEUED: usize = 65_536;
/// How often the supervisor looks up when nothing wakes it.
const TICK: Duration = Duration::from_millis(100);
/// Overruns are counted at once, and alarmed no more often than this.
const ALARM_EVERY: Duration = Duration::from_secs(10);
/// How long the first beat waits for each device to be read, or to fail.
const FIRST_SCAN: Duration = Duration::from_secs(5);
const CARRY_ALARMS: Duration = Duration::from_secs(1);
/// How long a stop waits for a terminal, a disk or a port that is taking nothing.
const LAST_WORDS: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Devices {
    Real,
    Simulated,
}

#[derive(Clone, Copy)]
pub struct Storage<'a> {
    /// A state folder, which the caller holds.
    pub folder: &'a Path,
    pub cold: bool,
}

/// A controller that has yet to beat.
pub struct Ready<'a>(pub(crate) &'a Controller);

pub struct Live {
    pub(crate) controller: Arc<Controller>,
    stopping: Arc<AtomicBool>,
    stopped: Arc<AtomicBool>,
    helpers: Vec<JoinHandle<()>>,
}

pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Diagnostics> {
    // A controller that has lost one of these must not look as if it were still in control.
    let guarded =
        move || std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| std::process::abort());
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(guarded);
    thread.map_err(|why| format!("cannot start the {name} thread: {}", reason(&why)).into())
}

/// Gives the scanner and the heartbeat's end of it, and the work for its thread.
fn new_scanner(
    settings: &Settings,
    drivers: Drivers,
    notices: Sender<Notice>,
) -> Result<((Scanner, Bus), impl FnOnce() + Send + use<>), Diagnostics> {
    let ports = settings.streams.iter().filter_map(|(&number, stream)| match stream {
        Stream::Port { serial, .. } => Some((number, serial.clone())),
        Stream::File(_) => None,
    });
    let made = Scanner::new(ports.collect(), drivers, Arc::new(move |notice| _ = notices.try_send(notice)));
    made.map(|(scanner, bus, work)| ((scanner, bus), work))
        .map_err(|why| format!("cannot start the scanner: {}", reason(&why)).into())
}

impl Live {
    /// Runs a project, and stores nothing.
    pub fn start(
        project: Project,
        devices: Devices,
        terminal: impl Terminal + Send + 'static,
    ) -> Result<Live, Diagnostics> {
        Live::start_stored(&project.path.clone(), Ok(project), None, devices, Drivers::default(), terminal, |_, _| {
            Ok(())
        })
    }

    /// Comes back on what is stored, or else loads the project at `path`, and reads its devices. Once `ready` has
    /// done its part, the first beat runs.
    pub fn start_stored(
        path: &str,
        project: Result<Project, Diagnostics>,
        storage: Option<Storage<'_>>,
        devices: Devices,
        drivers: Drivers,
        mut terminal: impl Terminal + Send + 'static,
        ready: impl FnOnce(&mut dyn Terminal, Ready<'_>) -> Result<(), Diagnostics>,
    ) -> Result<Live, Diagnostics> {
        let store = storage.map(|storage| Store::open(storage.folder)).transpose()?;
        let may_be_warm = store.as_ref().filter(|_| storage.is_some_and(|storage| !storage.cold));
        let warm = may_be_warm.map(|store| restart::find(store, path, devices)).transpose()?.flatten();
        let stored = store.map(|store| {
            let past = store.past().map_err(|why| unusable(store.path(), &why))?;
            let keeper = Keeper::new(&store);
            Ok::<_, Diagnostics>((Keeping::new(store, &past, warm.is_none()), (keeper, past)))
        });
        let (mut keeping, store) = stored.transpose()?.unzip();

        let ((sender, outputs), (tell, notices), zone) = (bounded(QUEUED), bounded(QUEUED), TimeZone::system());
        let cold = || project.as_ref().map_err(Clone::clone);
        let settings =
            warm.as_ref().map_or_else(|| cold().map(|project| &project.settings), |warm| Ok(warm.settings()))?;
        let services = Services::prepare(settings, devices, &mut terminal)?;
        let (field, scan) =
            (devices == Devices::Real).then(|| new_scanner(settings, drivers, tell.clone())).transpose()?.unzip();
        let around = Surroundings { path: path.to_owned(), outputs: sender, zone: Some(zone.clone()), field, store };
        let mut controller = match warm {
            Some(warm) => warm.start(around, &project),
            None => {
                cold()?.require_start()?;
                let (controller, warnings) = Controller::new(cold()?, wall_clock_now(&zone), around)?;
                warnings.0.iter().for_each(|warning| _ = terminal.message(&warning.to_string()));
                controller
            }
        };
        let mut helpers: Vec<JoinHandle<()>> =
            scan.map(|scan| spawn("scanner", scan)).into_iter().collect::<Result<_, _>>()?;
        wait(FIRST_SCAN, || !controller.scanner.as_deref().is_some_and(is_starting));
        controller.resume_if_asked();
        // The first checkpoint copies everything, so it is taken before there is a beat to delay.
        keeping
            .iter_mut()
            .zip(&controller.keeper)
            .for_each(|(it, keeper)| _ = it.store_once(&controller, keeper, true, false));
        ready(&mut terminal, Ready(&controller))?;

        let (stopping, stopped) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
        let core = controller.link.directly(|core| core.take());
        let pulse = Arc::clone(&controller.pulse);
        let (heartbeat, link) = Heartbeat::new(core, controller.settings.heartbeat, Arc::clone(&stopping), pulse);
        controller.link = link;
        let (settings, (refuse, refused)) = (Arc::clone(&controller.settings), bounded(1));
        spawn("heartbeat", move || {
            _ = refuse.send(realtime::prepare_thread(&settings));
            heartbeat.run();
        })?;
        refused.recv().unwrap_or_default().iter().for_each(|text| controller.say(Kind::Alarm, text));
        let controller = Arc::new(controller);
        helpers.extend(services.start(&controller, &tell, &stopping)?);
        let [(a, a_stopped), (b, b_stopped), (c, c_stopped)] =
            [(); 3].map(|()| (Arc::clone(&controller), Arc::clone(&stopped)));
        let ((nudge, nudges), filing) = (bounded(1), Arc::clone(&controller));
        helpers.push(spawn("filer", move || nudges.iter().for_each(|()| do_file_work(&filing)))?);
        helpers.push(spawn("supervisor", move || {
            // A channel with no sender would always be ready.
            let _open = tell;
            supervise(&a, &notices, &nudge, &a_stopped);
        })?);
        helpers.push(spawn("printer", move || print(&b, &outputs, terminal, &b_stopped))?);
        let recorder = keeping.as_ref().map(|_| spawn("recorder", move || trends::record(&c, &c_stopped)));
        helpers.extend(recorder.transpose()?);
        let own = Arc::clone(&controller);
        helpers.extend(keeping.map(|keeping| spawn("keeper", move || keeping.run(&own))).transpose()?);
        Ok(Live { controller, stopping, stopped, helpers })
    }

    /// Carries out an operator's command. The files that it names are relative to `folder`.
    pub fn command(&self, line: &str, folder: &str) -> Result<Reply, Diagnostics> {
        self.controller.execute(&Line::read(line)?.command, &Origin::local("local", &Disk::at(folder), line))
    }

    /// The beat under way is finished and no other begins, the safe values are written, a last checkpoint is stored,
    /// and all that was said is printed. Fails if an output did not take its safe value, or the store that checkpoint.
    pub fn stop(&mut self) -> Result<(), Diagnostics> {
        if self.stopping.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        let (beats, missed) = self.controller.link.with(|core| {
            core.with_libraries(Machine::end_nets);
            (core.machine.beats(), core.missed_beats())
        });
        let not_safe = self.controller.scanner.as_ref().map(|scanner| scanner.make_safe()).unwrap_or_default();
        wait(LAST_WORDS, || !self.controller.link.look(Machine::has_file_requests));
        self.controller
            .say(Kind::Notice, &format!("stopped after {}, {missed} missed", counted(beats as usize, "beat")));
        let mut found = Diagnostics::default();
        if !not_safe.is_empty() {
            let text = format!("the safe value could not be written to {}", not_safe.join(", "));
            self.controller.say(Kind::Alarm, &text);
            found.push(Diagnostic::error(text).hint("see to it at the plant: such an output may still be on"));
        }
        if let Some(Err(why)) = self.controller.keeper.as_ref().map(Keeper::finish) {
            let error = Diagnostic::error(format!("the last checkpoint could not be stored: {why}"));
            found.push(error.hint("the next start comes back on an earlier one, and says how old that is"));
        }
        self.stopped.store(true, Ordering::Release);
        wait(LAST_WORDS, || self.helpers.iter().all(JoinHandle::is_finished));
        found.check()
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        _ = self.stop();
    }
}

fn is_starting(scanner: &Scanner) -> bool {
    scanner.devices().iter().any(|(_, status)| status.state == DeviceState::Starting)
}

fn wait(at_most: Duration, done: impl Fn() -> bool) {
    let begun = Instant::now();
    while begun.elapsed() < at_most && !done() {
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn do_file_work(controller: &Controller) {
    let mut folder = controller.folder.lock();
    let outcomes = folder.carry_out(controller.link.with(|core| core.machine.file_requests()));
    controller.link.with(|core| core.machine.files_done(outcomes));
}

/// A disk may take any time, so `filer` has a thread of its own.
fn supervise(controller: &Controller, notices: &Receiver<Notice>, filer: &Sender<()>, stopped: &AtomicBool) {
    let Link::Thread { full, .. } = &controller.link else { return };
    let (mut select, mut told, mut looked) = (Select::new(), [0; 2], None::<Instant>);
    let (begun, mut carrying) = (Instant::now(), true);
    select.recv(full);
    select.recv(notices);
    while !stopped.load(Ordering::Acquire) {
        _ = select.ready_timeout(TICK);
        controller.supervise();
        for notice in notices.try_iter().take(notices.len()) {
            let now = controller.now();
            controller.journal().notice(now, notice);
        }
        if controller.link.look(Machine::has_file_requests) {
            _ = filer.try_send(());
        }
        controller.report_store();
        controller.follow_steps();
        // By now the scanner has raised again each alarm from before the restart whose cause is still there.
        if carrying
            && begun.elapsed() > CARRY_ALARMS
            && notices.is_empty()
            && !controller.scanner.as_deref().is_some_and(is_starting)
            && controller.contacts.lock().iter().all(|contact| contact.status.state != DeviceState::Starting)
        {
            controller.journal().alarms.clear_carried();
            carrying = false;
        }
        if looked.is_some_and(|at| at.elapsed() < ALARM_EVERY) {
            continue;
        }
        let (missed, lost) =
            controller.link.with(|core| (core.missed_beats(), core.timing.as_ref().map_or(0, |it| it.lost_events)));
        let counts = [missed, lost + controller.journal().lost];
        let alarms = [
            "the heartbeat has overrun and missed beats; `status` shows how many, and how long beats take",
            "text or messages were lost, because the terminal, a stream or the store did not take them in time",
        ];
        for (_, alarm) in alarms.into_iter().enumerate().filter(|(at, _)| counts[*at] > told[*at]) {
            controller.say(Kind::Alarm, alarm);
            looked = Some(Instant::now());
        }
        told = counts;
    }
}
