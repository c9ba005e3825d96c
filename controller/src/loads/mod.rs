//! Changing the running plant. All of it but the switch itself happens on the thread that asks.

mod commands;
mod history;
mod order;
mod outfit;
mod recipes;
mod rehearse;
mod saved;
mod sources;
mod supervise;

use std::collections::VecDeque;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_hal::{Board, Scanner};
use tactus_loader::{Catalog, Live, Plan, Prepared, Request, Undo};
use tactus_vm::{Generation, Millis, Now, Stale};

use history::History;
pub(crate) use history::{RECORDS_SHOWN, Record, Unsaved};
pub(crate) use order::Read;
use order::{Order, Wish};
use outfit::Outfit;
pub(crate) use saved::{RestoredLoads, Revision, SavedLoads};
pub(crate) use sources::read_with_includes;

use crate::controller::{Controller, Names};
use crate::core::{Gate, Swap};

/// Loads that can be rolled back.
const UNDOS_KEPT: usize = 100;
/// How often a load is planned before it is given up, if the plant keeps moving on.
const ATTEMPTS: usize = 4;

#[derive(Default)]
pub(crate) struct Loads {
    catalog: Catalog,
    outfit: Arc<Outfit>,
    /// The latest last.
    done: VecDeque<Done>,
    history: History,
    trial: Option<Trial>,
    waiting: Option<(Order, Planned)>,
    /// How many loads have been set waiting.
    waits: u64,
    /// When old code is next looked for, while there is some.
    sweep_at: Option<Millis>,
    scanner: Option<Arc<Scanner>>,
}

struct Done {
    undo: Undo,
    outfit_before: Arc<Outfit>,
    /// The loads that came straight after it with its forgotten `--at`. One rollback undoes them all.
    mended_by: Vec<Generation>,
}

#[derive(Clone, Copy)]
struct Trial {
    generation: Generation,
    until: Millis,
}

/// An order, planned against the catalog as it is.
struct Planned {
    request: Request,
    prepared: Prepared,
    outfit: Arc<Outfit>,
    board: Option<Arc<Board>>,
}

/// What has come of an order that was not refused.
enum Fate {
    NoChange,
    /// It was only planned.
    Ready(Box<Swap>),
    Waiting,
    /// With what it has changed, from and to.
    Made(Generation, [String; 2]),
}

impl Loads {
    /// `history` is there if there is a store.
    pub fn new(scanner: Option<Arc<Scanner>>, history: Option<Vec<Record>>) -> Loads {
        Loads { scanner, history: History::new(history), ..Loads::default() }
    }

    pub fn generation(&self) -> Generation {
        self.catalog.generation()
    }

    /// Its name as it was loaded, which may differ in letter case.
    fn module_named(&self, name: &str) -> Option<&str> {
        let modules = &self.catalog.world().modules;
        let exact = modules.get_key_value(name).map(|(name, _)| name);
        exact.or_else(|| modules.keys().find(|loaded| loaded.eq_ignore_ascii_case(name))).map(|name| &**name)
    }

    fn require_module(&self, name: &str) -> Result<&str, Diagnostics> {
        self.module_named(name).ok_or_else(|| {
            let loaded: Vec<&str> = self.catalog.world().modules.keys().map(|name| &**name).collect();
            Diagnostic::error(format!("there is no module `{name}`"))
                .hint(format!("loaded: {}", loaded.join(", ")))
                .into()
        })
    }

    /// What to say to someone who finds nothing to confirm or to roll back.
    fn what_else(&self) -> &'static str {
        match self.waiting {
            Some(_) => "a load is still waiting: `status` shows it, and `cancel` drops it",
            None => "`history` shows what has been loaded and rolled back",
        }
    }

    fn require_generation(&self, seen: Option<Generation>) -> Result<(), Box<Diagnostic>> {
        let Some(seen) = seen.filter(|seen| *seen != self.generation()) else { return Ok(()) };
        let message =
            format!("this was meant for generation {seen}, and the plant is now on generation {}", self.generation());
        Err(Diagnostic::error(message).hint("`history` shows what has happened; look at the plan again").into())
    }

    /// Refuses what cannot go with a trial or with a load that is waiting.
    fn admit(&self, order: &Order) -> Result<(), Box<Diagnostic>> {
        self.require_generation(order.seen)?;
        match (self.trial, &self.waiting) {
            (Some(trial), _) if !matches!(order.wish, Wish::Rollback) => {
                let message =
                    format!("generation {} is on trial, and no other load is taken while that lasts", trial.generation);
                Err(Diagnostic::error(message).hint("end the trial with `confirm` or `rollback`").into())
            }
            (_, Some((waiting, _))) if order.when.is_some() || order.trial.is_some() => {
                let message = format!("a load by {} is waiting already: {}", waiting.who, waiting.what);
                Err(Diagnostic::error(message).hint("let it happen first, or drop it with `cancel`").into())
            }
            _ => Ok(()),
        }
    }

    /// Takes note of a load that the machine has made. Gives what it has changed, from and to.
    fn record(&mut self, order: &Order, planned: Planned, swap: Swap, at: Now) -> [String; 2] {
        let change = planned.prepared.before_and_after(&swap.change);
        self.scanner.iter().zip(planned.board).for_each(|(scanner, board)| scanner.install(board));
        let (catalog, undo) = planned.prepared.applied(swap.change);
        let (generation, outfit_before) = (catalog.generation(), std::mem::replace(&mut self.outfit, planned.outfit));
        self.catalog = catalog;
        self.history.add(generation, at.local, order);
        if matches!(order.wish, Wish::Rollback) {
            self.forget_latest();
        } else if generation > Generation(1) {
            match self.done.iter_mut().rev().position(|earlier| earlier.undo.absorb(&undo)) {
                Some(0) => self.done.back_mut().into_iter().for_each(|last| last.mended_by.push(generation)),
                _ => {
                    self.done.drain(..self.done.len().saturating_sub(UNDOS_KEPT - 1));
                    self.done.push_back(Done { undo, outfit_before, mended_by: Vec::new() });
                }
            }
        }
        self.trial = order.trial.map(|length| Trial { generation, until: at.elapsed + length });
        self.sweep_at.get_or_insert(at.elapsed);
        change
    }

    /// The latest load has been undone.
    fn forget_latest(&mut self) {
        self.trial = None;
        if let Some(Done { undo, mended_by, .. }) = self.done.pop_back() {
            mended_by.into_iter().chain([undo.generation]).for_each(|undone| self.history.note(undone, "rolled back"));
        }
    }
}

impl Controller {
    fn plan(&self, loads: &Loads, order: &Order) -> Result<(Planned, Option<Box<Swap>>), Diagnostics> {
        let (mut request, mut outfit) = order.request(loads)?;
        request.heartbeat = self.settings.heartbeat;
        if let Some(moment) = order.when.clone() {
            self.link
                .look(move |machine| machine.can_stand_at(moment.job, &moment.label))
                .map_err(|why| format!("--when: {why}"))?;
        }
        let (mut prepared, change) = match loads.catalog.prepare(&request, &self.link) {
            // A rollback is not refused over a tag that the load brought: its code is left to finish with that.
            Err(_) if matches!(order.wish, Wish::Rollback) => {
                let kept = request.keep_site(&loads.catalog).join(", ");
                let (mut prepared, change) = loads.catalog.prepare(&request, &self.link)?;
                prepared
                    .plan
                    .warnings
                    .push(format!("still in use, and so left until a plant file is next loaded: {kept}"));
                outfit = Arc::new(outfit.keeping(&loads.outfit));
                (prepared, change)
            }
            outcome => outcome?,
        };
        let lost = self.breakpoints_lost(loads.catalog.program(), prepared.next().program());
        prepared.plan.warnings.extend(lost);
        let names_in = |it: &Catalog| Names { program: Arc::clone(it.program()), tags: Arc::clone(it.names()) };
        let (before, goes_back) = (names_in(&loads.catalog), matches!(order.wish, Wish::Rollback));
        let before = (&*loads.outfit.field.exposed, &before);
        prepared.plan.warnings.extend(outfit.field.exposed.check(&names_in(prepared.next()), before, goes_back)?);
        let field = (!Arc::ptr_eq(&outfit, &loads.outfit)).then(|| outfit.bound(prepared.next().names()));
        let board = field.as_ref().map(|(_, _, board, _)| Arc::clone(board));
        Ok((Planned { request, prepared, outfit, board }, change.map(|change| Box::new(Swap { change, field }))))
    }

    /// Plans an order and, if it is `for_real`, makes it or sets it waiting.
    fn carry_out(&self, loads: &mut Loads, order: &Order, for_real: bool) -> Result<(Plan, Fate), Diagnostics> {
        let mut refusal = Diagnostic::error("the plant kept changing generation while this was planned");
        for _ in 0..ATTEMPTS {
            self.land_waiting(loads);
            if for_real {
                loads.admit(order)?;
            }
            self.free_old_code(loads);
            let planned = self.plan(loads, order);
            if self.land_waiting(loads) {
                continue;
            }
            let (planned, swap) = planned?;
            let plan = planned.prepared.plan.clone();
            let fate = match (swap, &order.when) {
                (None, _) if for_real && matches!(order.wish, Wish::Rollback) => {
                    loads.forget_latest();
                    Ok(Fate::NoChange)
                }
                (None, _) => Ok(Fate::NoChange),
                (Some(swap), _) if !for_real => Ok(Fate::Ready(swap)),
                (Some(swap), Some(_)) => {
                    self.wait(loads, order.clone(), planned, swap);
                    Ok(Fate::Waiting)
                }
                (Some(swap), None) => self.make(loads, order, planned, swap),
            };
            match fate {
                Ok(fate) => return Ok((plan, fate)),
                Err(why) => refusal = *why,
            }
        }
        Err(refusal.into())
    }

    fn make(
        &self,
        loads: &mut Loads,
        order: &Order,
        planned: Planned,
        mut swap: Box<Swap>,
    ) -> Result<Fate, Box<Diagnostic>> {
        // A waiting load was planned against what this replaces, so it leaves the gate in the same gap.
        let (outcome, swap, _overtaken): (Result<Now, Stale>, _, _) = self.link.with(move |core| {
            let outcome = core.apply(&mut swap);
            let overtaken = outcome.is_ok().then(|| std::mem::replace(&mut core.gate, Gate::Empty));
            (outcome, swap, overtaken)
        });
        let at = outcome.map_err(|stale| planned.prepared.explain(&loads.catalog, &stale))?;
        let waiting = loads.waiting.take().map(|(waiting, its)| (waiting, its.request.overlaps(&planned.request)));
        let change = loads.record(order, planned, *swap, Now { local: self.now().local, ..at });
        let made = Fate::Made(loads.generation(), change);
        if let Some((waiting, overlaps)) = waiting {
            self.plan_waiting_again(loads, waiting, overlaps);
        }
        self.set_wake(loads);
        Ok(made)
    }
}
