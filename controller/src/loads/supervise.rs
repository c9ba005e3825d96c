//! What happens with nobody asking: a waiting load lands, a trial ends, old code is freed.

use tactus_loader::Live;
use tactus_vm::{Generation, Millis};

use super::order::{Order, Wish};
use super::{Fate, Loads, Planned};
use crate::controller::Controller;
use crate::core::{Gate, Swap};
use crate::entries::Kind;

const SWEEP_EVERY: Millis = Millis(1_000);

/// For `status`.
pub(crate) struct LoadStatus {
    pub generation: Generation,
    pub modules: Vec<String>,
    pub old_versions: usize,
    /// With the time that it has left.
    pub trial: Option<(Generation, Millis)>,
    pub waiting: Option<String>,
}

impl Controller {
    /// Does all that is due. It is called whenever the core needs attention.
    pub fn supervise(&self) {
        let (unshelved, mut loads) = (self.end_shelves(), self.loads.lock());
        self.do_what_is_due(&mut loads);
        if unshelved {
            self.set_wake(&loads);
        }
    }

    pub(super) fn do_what_is_due(&self, loads: &mut Loads) {
        self.land_waiting(loads);
        if loads.trial.is_none() && loads.sweep_at.is_none() {
            return;
        }
        let now = self.now().elapsed;
        if let Some(trial) = loads.trial {
            let faulted = self.journal().newest_fault.filter(|(code, _)| *code >= trial.generation);
            match faulted {
                Some((_, Some(job))) => {
                    _ = self.reject(loads, trial.generation, &format!("job {job} faulted in its code"))
                }
                Some((_, None)) => _ = self.reject(loads, trial.generation, "its net faulted or oscillated"),
                None if trial.until <= now => _ = self.reject(loads, trial.generation, "its time was up"),
                None => {}
            }
        }
        if loads.sweep_at.is_some_and(|due| due <= now) {
            self.free_old_code(loads);
            loads.sweep_at = loads.catalog.has_old_code().then_some(now + SWEEP_EVERY);
            self.set_wake(loads);
        }
    }

    pub(super) fn set_wake(&self, loads: &Loads) {
        let unshelving = self.journal().alarms.next_unshelving();
        let due = [loads.trial.map(|trial| trial.until), loads.sweep_at, unshelving].into_iter().flatten().min();
        self.link.with(move |core| core.wake_at = due);
    }

    /// Says whether it could be done.
    fn reject(&self, loads: &mut Loads, generation: Generation, why: &str) -> bool {
        let order = Order::new("the trial", &format!("rollback: {why}"), Wish::Rollback);
        let rolled_back = self.carry_out(loads, &order, true).map(|(plan, fate)| {
            plan.warnings.iter().for_each(|warning| self.say(Kind::Alarm, &format!("after the trial: {warning}")));
            if let Fate::Made(made, change) = fate {
                self.audit_as(&order.who, &order.what, &format!("rolled back, as generation {made}"), change);
            }
        });
        loads.trial = None;
        loads.history.end_trials("its trial ended, and it could not be rolled back");
        self.set_wake(loads);
        let outcome = match &rolled_back {
            Ok(()) => "is rolled back".to_owned(),
            Err(refusal) => format!("COULD NOT BE rolled back ({})", refusal.summary()),
        };
        self.say(Kind::Alarm, &format!("the trial of generation {generation} {outcome}: {why}"));
        rolled_back.is_ok()
    }

    /// Says whether the plant is now on no code that was never confirmed.
    pub fn end_trial_at_restart(&self) -> bool {
        let mut loads = self.loads.lock();
        loads
            .trial
            .is_none_or(|trial| self.reject(&mut loads, trial.generation, "it was not confirmed before the restart"))
    }

    /// Not while a load waits, which would then be out of date.
    pub fn free_old_code(&self, loads: &mut Loads) {
        if loads.waiting.is_some() {
            return;
        }
        let users = self.link.look(|machine| machine.users().to_vec());
        if let Some((mut change, next)) = loads.catalog.collect(&users, loads.done.iter().map(|done| &done.undo)) {
            let (outcome, _freed) =
                self.link.with(move |core| (core.machine.apply(&mut change, &mut tactus_vm::Skipped), change));
            if outcome.is_ok() {
                loads.catalog = next;
            }
        }
    }

    pub(super) fn wait(&self, loads: &mut Loads, order: Order, planned: Planned, swap: Box<Swap>) {
        let gate = order.when.clone().map_or(Gate::Empty, |moment| Gate::Waiting(moment, swap));
        (loads.waiting, loads.waits) = (Some((order, planned)), loads.waits + 1);
        self.link.with(move |core| {
            core.gate = gate;
            core.try_gate();
        });
    }

    /// Takes note of the waiting load if its moment has come, and says whether it has.
    pub fn land_waiting(&self, loads: &mut Loads) -> bool {
        let passed = |core: &mut crate::core::Core| {
            matches!(core.gate, Gate::Passed(..)).then(|| std::mem::take(&mut core.gate))
        };
        let gate = loads.waiting.as_ref().and_then(|_| self.link.with(passed));
        gate.is_some_and(|gate| self.take_from_gate(loads, gate))
    }

    /// With the gate that the core has given up. Says whether the load had passed it.
    pub(super) fn take_from_gate(&self, loads: &mut Loads, gate: Gate) -> bool {
        let (Some((order, planned)), Gate::Passed(outcome, swap)) = (loads.waiting.take(), gate) else { return false };
        match outcome {
            Ok(at) => {
                let change = loads.record(&order, planned, *swap, at);
                let (generation, moment) = (loads.generation(), order.when.iter());
                let moment: String = moment.map(|moment| format!(", as {moment}")).collect();
                self.journal().say(
                    at,
                    Kind::Notice,
                    &format!("generation {generation} is loaded{moment}: {}", order.what),
                );
                self.audit_as(&order.who, &order.what, &format!("loaded as generation {generation}{moment}"), change);
                self.set_wake(loads);
            }
            Err(stale) => self.drop_waiting(&order, &planned.prepared.explain(&loads.catalog, &stale).message),
        }
        true
    }

    fn drop_waiting(&self, order: &Order, why: &str) {
        self.say(Kind::Alarm, &format!("the waiting load by {} ({}) is refused: {why}", order.who, order.what));
    }

    /// Another load has come first. If that was of the same module, this one would quietly undo it.
    pub(super) fn plan_waiting_again(&self, loads: &mut Loads, order: Order, overlaps: bool) {
        if overlaps {
            let generation = loads.catalog.generation();
            return self
                .drop_waiting(&order, &format!("generation {generation} changed its module after it was planned"));
        }
        match self.plan(loads, &order) {
            Ok((planned, Some(swap))) => self.wait(loads, order, planned, swap),
            Ok((_, None)) => self.drop_waiting(&order, "it would no longer change anything"),
            Err(refusal) => self.drop_waiting(&order, &refusal.summary()),
        }
    }

    pub fn load_status(&self) -> LoadStatus {
        let mut loads = self.loads.lock();
        self.do_what_is_due(&mut loads);
        self.free_old_code(&mut loads);
        let waiting = loads.waiting.as_ref().and_then(|(order, _)| {
            let moment = order.when.clone()?;
            let state = self.link.look(move |machine| machine.state(moment.job));
            Some(format!("until {moment} (it is {state}): {}, by {}", order.what, order.who))
        });
        LoadStatus {
            generation: loads.catalog.generation(),
            modules: loads.catalog.world().modules.keys().map(ToString::to_string).collect(),
            old_versions: loads.catalog.program().live_versions().filter(|(_, version)| version.old).count(),
            trial: loads.trial.map(|trial| (trial.generation, trial.until - self.now().elapsed)),
            waiting,
        }
    }
}
