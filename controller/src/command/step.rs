//! What `step` says: where the job has got to, and what has changed.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};
use tactus_loader::Live;
use tactus_vm::plant::{Tag, TagKind, TagNames};
use tactus_vm::{JobNo, JobView, Machine, Millis, State, Value};

use super::Reply;
use super::job::registers;
use super::job_control::standing;
use super::scope::{Reach, Scope, Seen};
use super::values::Reading;
use crate::controller::Controller;
use crate::link::Link;

/// How long `step` waits for its beat.
const STEP_WAIT: Millis = Millis(2_500);

/// Each by the call that has it, if it is a variable, and by its name.
type Values = Vec<((Option<(usize, String)>, String), Reading)>;

pub(super) struct Before {
    scope: Scope,
    values: Values,
}

/// What a job can command. A loop in automatic moves its own output.
fn commanded(tag: &Tag, names: &TagNames) -> Vec<(String, Reading)> {
    let (settings, is_loop) = (tag.settings(), tag.spec().kind == TagKind::Loop);
    let output = if tag.is_switch() { Value::bit(tag.output() != 0.0) } else { Value::Num(tag.output()) };
    let all = [
        ("VAL", output, !(is_loop && settings.auto)),
        ("INSE", Value::Num(settings.setpoint), is_loop),
        ("AUTO", Value::bit(settings.auto), is_loop),
    ];
    let has = all.into_iter().filter(|(.., has)| *has);
    has.map(|(attribute, value, _)| (format!("{}.{attribute}", tag.spec().name), Reading::of(value, names))).collect()
}

fn values(view: Option<&JobView>, seen: Seen, names: &TagNames) -> Values {
    let (mut all, mut shared) = (Values::new(), Vec::new());
    if let Some(view) = view {
        for (level, call) in view.calls.iter().enumerate() {
            all.extend(call.variables.iter().map(|(name, len, items)| {
                let whose = Some((level, view.version(call).name().to_owned()));
                ((whose, name.clone()), Reading::of_items(items.clone(), len.is_some(), names))
            }));
        }
        let idents = ["IDENT1", "IDENT2"].into_iter().zip(&view.idents);
        let idents = idents.map(|(name, text)| (name, Reading::of(Value::Text(text.clone()), names)));
        shared.extend(registers(view, names).into_iter().chain(idents).map(|(name, it)| (name.to_owned(), it)));
    }
    shared.extend(seen.data.into_iter().chain(seen.tags.iter().flat_map(|tag| commanded(tag, names))));
    all.into_iter().chain(shared.into_iter().map(|(name, reading)| ((None, name), reading))).collect()
}

impl Controller {
    pub(super) fn before_step(&self, job: JobNo) -> Option<Before> {
        let view = self.link.look(move |machine| machine.view(job, true)).ok()?;
        let scope = Scope::of(&view, Reach::Callees);
        Some(Before { values: values(Some(&view), self.look_at(&scope)?, &self.names().tags), scope })
    }

    /// Each with its name, and what it was and is.
    fn changes(&self, before: Before, view: Option<&JobView>) -> Vec<(String, Reading, Reading)> {
        let mut old: BTreeMap<_, Reading> = before.values.into_iter().collect();
        let new = values(view, self.look_at(&before.scope).unwrap_or_default(), &self.names().tags);
        let both = new.into_iter().filter_map(|(key, new)| Some((old.remove(&key)?, new, key.1)));
        both.filter(|(old, new, _)| old.quoted() != new.quoted()).map(|(old, new, name)| (name, old, new)).collect()
    }

    /// Waits a little for a job to take its step.
    pub(super) fn follow_step(&self, job: JobNo, before: Option<Before>) -> Reply {
        let (beats, begun) = (self.link.look(Machine::beats), Instant::now());
        let is_due = move |machine: &Machine| match machine.state(job) {
            State::Active => machine.beats() == beats,
            State::Delayed => machine.view(job, false).is_ok_and(|view| view.delay < Some(STEP_WAIT)),
            _ => false,
        };
        let on_wall_clock = matches!(self.link, Link::Thread { .. });
        while on_wall_clock && begun.elapsed().as_millis() < STEP_WAIT.0 as u128 && self.link.look(is_due) {
            std::thread::sleep(Duration::from_millis(2));
        }
        let view = self.link.look(move |machine| machine.view(job, true).ok());
        let later = match view.as_ref().map(|view| (view.state, view.delay)) {
            Some((State::Delayed, Some(left))) => format!("; it takes its step when its delay ends, in {left}"),
            Some((State::Waiting, _)) => "; it takes its step when it has its answer".to_owned(),
            Some((State::Active, _)) => "; it takes its step in the next beat".to_owned(),
            _ => String::new(),
        };
        let changes = before.filter(|_| later.is_empty()).map(|before| self.changes(before, view.as_ref()));
        let Reply { mut text, mut json, .. } = standing(job, view);
        text += &later;
        text.extend(
            changes
                .iter()
                .flatten()
                .map(|(name, old, new)| format!("\n  {name}  {} -> {}", old.quoted(), new.quoted())),
        );
        let change =
            |(name, old, new): (String, Reading, Reading)| json!({ "name": name, "old": old.json, "new": new.json });
        json["changed"] = changes.map_or(Json::Null, |changes| changes.into_iter().map(change).collect());
        Reply::new(text, json)
    }
}
