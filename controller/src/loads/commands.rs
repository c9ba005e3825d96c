//! `load`, `rollback`, `unload`, `data import`, `confirm` and `cancel`.

use std::sync::Arc;

use serde_json::json;
use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_loader::{DataMode, Only, Plan, Rule};

use super::order::{Order, Read, Wish};
use super::outfit::Outfit;
use super::{Fate, Loads};
use crate::command::{Load, Origin, Outcome, Reply};
use crate::controller::Controller;
use crate::core::Moment;
use crate::entries::Kind;
use crate::files::read_text;
use crate::project::{Outside, Project};

/// Refuses options that would cancel each other out.
fn check_options(load: &Load) -> Result<(), Diagnostics> {
    match (load.only, load.data) {
        (Some(Only::Code), Some(DataMode::Reset)) => {
            Err("--only code leaves the data alone, and --data reset would not".into())
        }
        _ if load.rehearse.is_some() && load.trial.is_some() => {
            Err("--rehearse loads nothing, so there is nothing to put on --trial".into())
        }
        _ => Ok(()),
    }
}

fn outcome(loads: &Loads, order: &Order, fate: &Fate, for_real: bool) -> (&'static str, String) {
    let now = loads.catalog.generation();
    match (fate, &order.wish, order.when.as_ref().filter(|_| loads.waiting.is_some())) {
        (Fate::NoChange, Wish::Rollback, _) if for_real => (
            "unchanged",
            "rolled back; that needed no change, and calls that have moved stay where they are".to_owned(),
        ),
        (Fate::NoChange, ..) => ("unchanged", format!("nothing to change: generation {now} has all this already")),
        (Fate::Ready(_), ..) => ("planned", format!("not loaded: the plant is still on generation {now}")),
        (Fate::Waiting, _, Some(moment)) => ("waiting", format!("waiting until {moment}; `cancel` drops it")),
        (Fate::Made(made, _), Wish::Rollback, _) => ("loaded", format!("rolled back, as generation {made}")),
        _ => {
            let made = if let Fate::Made(made, _) = fate { *made } else { now };
            let trial =
                order.trial.map(|length| format!(", on trial: it is rolled back in {length} unless it gets `confirm`"));
            ("loaded", format!("loaded as generation {made}{}", trial.unwrap_or_default()))
        }
    }
}

impl Controller {
    /// Start-up. Gives the plan's warnings.
    pub fn load_project(&self, project: &Project) -> Result<Vec<String>, Diagnostics> {
        let (modules, plant) = (project.modules.clone(), Some(Outfit::of(project)?));
        let wish = Wish::Load { modules, plant, only: None, data: DataMode::Merge, rule: None };
        let (plan, _) = self.carry_out(&mut self.loads.lock(), &Order::new("start-up", &project.path, wish), true)?;
        if self.keeper.is_some() {
            self.say(Kind::Notice, &format!("cold start on {}, as generation 1", project.path));
        }
        Ok(plan.warnings)
    }

    /// `amend` adds to the plan what the loader cannot know.
    fn submit(
        &self,
        order: &Order,
        for_real: bool,
        amend: impl FnOnce(&mut Plan),
    ) -> Result<(Reply, Fate), Diagnostics> {
        // A bad load can always be taken back.
        if for_real && !matches!(order.wish, Wish::Rollback) {
            self.make_durable(order.room()).map_err(|why| {
                let error = Diagnostic::error(format!("no load is taken while the store cannot be written: {why}"));
                error.hint("it would be lost in a crash. Make room on the state folder's disk, or mend it")
            })?;
        }
        let mut loads = self.loads.lock();
        self.do_what_is_due(&mut loads);
        let (was_waiting, before) = (loads.waiting.is_some(), loads.catalog.generation());
        let (mut plan, fate) = self.carry_out(&mut loads, order, for_real)?;
        if matches!(fate, Fate::Waiting) && self.land_waiting(&mut loads) && loads.catalog.generation() == before {
            return Err("the load was refused as it was made; `alarms` says why".into());
        }
        amend(&mut plan);
        if was_waiting && loads.waiting.is_none() && matches!(fate, Fate::Made(..)) {
            plan.warnings.push("the load that was waiting is no longer; `log` says why".to_owned());
        }
        let (word, sentence) = outcome(&loads, order, &fate, for_real);
        if for_real {
            let change = match &fate {
                Fate::Made(_, change) => change.clone(),
                Fate::Waiting => ["no load waiting", "this load waiting"].map(str::to_owned),
                Fate::NoChange | Fate::Ready(_) => [(); 2].map(|()| format!("generation {before}")),
            };
            self.audit_as(&order.who, &order.what, &sentence, change);
        }
        let json = json!({ "outcome": word, "generation": loads.catalog.generation().0, "plan": plan });
        let mut plan = plan.to_string();
        if plan.is_empty() && !matches!(fate, Fate::NoChange) {
            plan.push_str("No code and no live value changes.\n");
        }
        Ok((Reply::new(format!("{plan}{sentence}"), json), fate))
    }

    /// Before any library is opened, as that runs its code. A device's address is left to the state folder's owner.
    fn confine(&self, project: &Project, origin: &Origin<'_>) -> Result<(), Diagnostics> {
        let Some(caller) = origin.caller else { return Ok(()) };
        let (running, on_disk) = (Arc::clone(&self.loads.lock().outfit), Project::without_modules(&self.path));
        let known = || running.field.outside.iter().chain(on_disk.iter().flat_map(|own| &own.field.outside));
        let allowed = |outside: &Outside| {
            (caller.user.is_none() && matches!(outside, Outside::Address(_))) || known().any(|(it, _)| it == outside)
        };
        project.confine(
            allowed,
            on_disk.is_err().then_some("that file has errors, so it allows nothing new: mend it first"),
        )
    }

    pub fn load(&self, load: &Load, origin: &Origin<'_>) -> Outcome {
        check_options(load)?;
        let Read { modules, plant, warnings } = Read::of(load, origin.files)?;
        let unheeded = plant.as_ref().map(|project| project.settings.differences(&self.settings)).unwrap_or_default();
        plant.iter().try_for_each(|project| self.confine(project, origin))?;
        if plant.as_ref().is_some_and(|it| !it.field.exposed.peers.is_empty())
            && self.scanner.is_some()
            && self.settings.mqtt.is_none()
        {
            let error = Diagnostic::error("this has an mqtt device, and the controller was started without a broker");
            return Err(error
                .hint("put [mqtt] in the plant file on its disk, start it again, and then load this")
                .into());
        }
        let plant = plant.as_ref().map(Outfit::of).transpose()?;
        let at = (!load.at.is_empty()).then(|| Rule::At(load.at.clone()));
        let (rule, data) = (at.or(load.at_any_label.then_some(Rule::AtAnyLabel)), load.data.unwrap_or_default());
        let wish = Wish::Load { modules, plant, only: load.only, data, rule };
        let order = Order { when: load.when.clone(), trial: load.trial, ..Order::of(origin, wish) };

        let amend = |plan: &mut Plan| {
            let placed = |warning: &Diagnostic| match &warning.place {
                Some(place) => format!("{place}: {}", warning.message),
                None => warning.message.clone(),
            };
            plan.warnings.extend(warnings.0.iter().map(placed));
            plan.warnings
                .extend(unheeded.iter().map(|key| format!("`{key}` differs, and changes only at the next start")));
        };
        match load.rehearse {
            Some(beats) => self.rehearse(beats, order.when.clone(), || self.submit(&order, false, amend)),
            None => Ok(self.submit(&order, !load.dry_run.dry_run, amend)?.0),
        }
    }

    pub fn rollback(&self, dry_run: bool, origin: &Origin<'_>) -> Outcome {
        Ok(self.submit(&Order::of(origin, Wish::Rollback), !dry_run, |_| {})?.0)
    }

    pub fn unload(&self, module: &str, dry_run: bool, origin: &Origin<'_>) -> Outcome {
        Ok(self.submit(&Order::of(origin, Wish::Unload(module.to_owned())), !dry_run, |_| {})?.0)
    }

    pub fn import(&self, plist: &str, file: &str, when: Option<Moment>, dry_run: bool, origin: &Origin<'_>) -> Outcome {
        let wish =
            Wish::Import { plist: plist.to_owned(), file: read_text(origin.files, &origin.files.path_of(file))? };
        Ok(self.submit(&Order { when, ..Order::of(origin, wish) }, !dry_run, |_| {})?.0)
    }

    pub fn confirm(&self, origin: &Origin<'_>) -> Outcome {
        let mut loads = self.loads.lock();
        self.do_what_is_due(&mut loads);
        loads.require_generation(origin.generation)?;
        let trial =
            loads.trial.take().ok_or_else(|| Diagnostic::error("no load is on trial").hint(loads.what_else()))?;
        loads.history.note(trial.generation, &format!("confirmed by {}", origin.who));
        self.set_wake(&loads);
        let reply = Reply::done(format!("generation {} is confirmed", trial.generation));
        self.audit(origin, &reply.clone().changing(["on trial", "confirmed"].map(str::to_owned)));
        Ok(reply)
    }

    pub fn cancel(&self, origin: &Origin<'_>) -> Outcome {
        let mut loads = self.loads.lock();
        let what = loads.waiting.as_ref().map(|(order, _)| order.what.clone()).ok_or("no load is waiting")?;
        let gate = self.link.with(|core| std::mem::take(&mut core.gate));
        if self.take_from_gate(&mut loads, gate) {
            return Err("no load is waiting: its moment has just come, and `log` says what happened".into());
        }
        let reply = Reply::done(format!("cancelled: {what}"));
        self.audit(origin, &reply.clone().changing([format!("waiting: {what}"), "no load waiting".to_owned()]));
        Ok(reply)
    }
}
