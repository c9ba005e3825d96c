//! One plant under control, on either clock. Commands come in here, from whichever thread.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::sync::Arc;

use crossbeam_channel::Sender;
use jiff::tz::TimeZone;
use parking_lot::{Mutex, MutexGuard, RwLock};
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_hal::{Bus, Scanner};
use tactus_loader::Live;
use tactus_vm::plant::TagNames;
use tactus_vm::{Machine, Millis, Now, Program};

use crate::access::Access;
use crate::command::Steps;
use crate::core::Core;
use crate::entries::Kind;
use crate::files::{absolute, folder_of};
use crate::folder::{Folder, Writing};
use crate::journal::{Journal, Output};
use crate::link::Link;
use crate::loads::Loads;
use crate::project::{Project, Settings};
use crate::pulse::Pulse;
use crate::site::Contact;
use crate::store::{Keeper, Past};
use crate::time::wall_clock_now;
use crate::trends::Trends;

pub(crate) struct Controller {
    pub link: Link,
    pub settings: Arc<Settings>,
    /// Without one, every device is simulated.
    pub scanner: Option<Arc<Scanner>>,
    /// Held while a load is planned and made, so that two never mix. No job control waits for it.
    pub loads: Mutex<Loads>,
    /// Shared by the commands that are not loads, from a change to its audit entry. A checkpoint takes it whole,
    /// after `loads`.
    pub changing: RwLock<()>,
    journal: Mutex<Journal>,
    /// Without one, nothing is stored.
    pub keeper: Option<Keeper>,
    pub access: Access,
    pub trends: Mutex<Trends>,
    pub steps: Mutex<Steps>,
    /// On the wall clock, it differs at each start. It is added to every stamp that a client is given.
    pub boot: u64,
    /// The plant file that it was started on, or the one source.
    pub path: String,
    /// Held while the work that programs ask for there is done.
    pub folder: Mutex<Folder>,
    pub pulse: Arc<Pulse>,
    /// The broker, and then the other controllers.
    pub contacts: Mutex<Vec<Contact>>,
    zone: Option<TimeZone>,
}

/// What a controller is joined to.
pub(crate) struct Surroundings {
    pub path: String,
    pub outputs: Sender<Output>,
    /// Only on the wall clock.
    pub zone: Option<TimeZone>,
    pub field: Option<(Scanner, Bus)>,
    pub store: Option<(Keeper, Past)>,
}

impl Surroundings {
    /// In virtual time, with every device simulated and nothing stored.
    pub fn simulated(path: &str, outputs: Sender<Output>) -> Surroundings {
        Surroundings { path: path.to_owned(), outputs, zone: None, field: None, store: None }
    }
}

/// The names of all that is loaded at one moment.
pub(crate) struct Names {
    pub program: Arc<Program>,
    pub tags: Arc<TagNames>,
}

impl Names {
    pub fn of(machine: &Machine) -> Names {
        Names { program: Arc::clone(machine.program()), tags: Arc::clone(machine.plant.names()) }
    }
}

/// Small enough that, with a stamp added, it is exact in a double: that is all that some readers of JSON have.
pub(crate) fn random_number() -> u64 {
    RandomState::new().hash_one(jiff::Timestamp::now()) >> 13
}

impl Controller {
    pub fn assemble(mut core: Core, settings: Settings, around: Surroundings) -> Controller {
        let Surroundings { path, outputs, zone, field, store } = around;
        let (scanner, bus) = field.map(|(scanner, bus)| (Arc::new(scanner), bus)).unzip();
        (core.simulation.beside_devices, core.bus) = (bus.is_some(), bus);
        let ((keeper, past), settings) = (store.unzip(), Arc::new(settings));
        let writing = if zone.is_some() { Writing::Durable } else { Writing::Pretended };
        let folder = Mutex::new(Folder::new(absolute(folder_of(&path), &settings.files), writing));
        let last_entry = past.as_ref().map(|past| past.last_entry);
        let (history, accounts) = past.map(|past| (past.history, past.accounts)).unzip();
        Controller {
            link: Link::Direct(Box::new(Mutex::new(core))),
            loads: Mutex::new(Loads::new(scanner.clone(), history)),
            changing: RwLock::new(()),
            journal: Mutex::new(Journal::new(Arc::clone(&settings), outputs, last_entry)),
            access: Access::new(accounts.unwrap_or_default()),
            trends: Mutex::default(),
            steps: Mutex::default(),
            boot: if zone.is_some() { random_number() } else { 0 },
            pulse: Arc::default(),
            contacts: Mutex::default(),
            scanner,
            settings,
            keeper,
            path,
            folder,
            zone,
        }
    }

    /// Loads a project as generation 1 and starts its jobs. No beat has run. Gives its warnings too.
    pub fn new(
        project: &Project,
        clock: Millis,
        around: Surroundings,
    ) -> Result<(Controller, Diagnostics), Diagnostics> {
        let machine = Machine::new(project.settings.of_machine(), Now { elapsed: Millis::ZERO, local: clock });
        let controller = Controller::assemble(Core::new(machine), project.settings.clone(), around);
        let mut found = project.warnings.clone();
        let warnings = controller.load_project(project).map_err(|errors| {
            found.append(errors);
            found.clone()
        })?;
        found.0.extend(warnings.into_iter().map(Diagnostic::warning));
        for (text, place) in &project.starts() {
            let refusals = controller.start(text).err().unwrap_or_default();
            found.0.extend(refusals.0.into_iter().map(|refusal| refusal.at(place.clone())));
        }
        found.check()?;
        Ok((controller, found))
    }

    /// The journal, with all that has happened so far in it.
    pub fn journal(&self) -> MutexGuard<'_, Journal> {
        let mut journal = self.journal.lock();
        self.link.take_events(|outbox| journal.take(outbox));
        journal
    }

    /// The time of the last beat; but on the wall clock, with what that shows at this moment.
    pub fn now(&self) -> Now {
        let beat = self.link.look(Machine::now);
        Now { local: self.zone.as_ref().map_or(beat.local, wall_clock_now), ..beat }
    }

    pub fn say(&self, kind: Kind, text: &str) {
        let now = self.now();
        self.journal().say(now, kind, text);
    }

    pub fn names(&self) -> Names {
        self.link.look(Names::of)
    }

    /// Looks names up on this thread, and acts on what they stand for between two beats. If a load has come
    /// in between, they are looked up again: nothing is ever reached by where it used to be.
    pub fn by_name<R: Send + 'static, T: Send + 'static>(
        &self,
        resolve: impl Fn(&Names) -> Result<R, Diagnostics>,
        act: impl FnOnce(&mut Core, R) -> Result<T, String> + Clone + Send + 'static,
    ) -> Result<T, Diagnostics> {
        loop {
            let names = self.names();
            let (resolved, serial, act) = (resolve(&names)?, names.program.serial, act.clone());
            let acted =
                self.link.with(move |core| (core.machine.program().serial == serial).then(|| act(core, resolved)));
            if let Some(outcome) = acted {
                return Ok(outcome?);
            }
        }
    }

    /// A hash of the whole state of the plant, to show that something has not changed it.
    pub fn fingerprint(&self) -> u64 {
        struct Hashing(std::hash::DefaultHasher);
        impl std::fmt::Write for Hashing {
            fn write_str(&mut self, text: &str) -> std::fmt::Result {
                self.0.write(text.as_bytes());
                Ok(())
            }
        }
        // Old code that is due to be freed, and events that are due to be logged, are no part of it.
        self.supervise();
        self.free_old_code(&mut self.loads.lock());
        let Core { machine, simulation, gate, .. } = self.link.with(|core| core.clone());
        let mut hashing = Hashing(Default::default());
        _ = std::fmt::write(&mut hashing, format_args!("{machine:?} {simulation:?} {gate:?}"));
        hashing.0.finish()
    }
}
