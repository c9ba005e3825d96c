//! All that a job can change, as it is at one time, and how that differs at another.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::{Value as Json, json};
use tactus_bytecode::{Layout, Shape};
use tactus_loader::Live;
use tactus_vm::plant::{Tag, TagKind, TagNames};
use tactus_vm::{JobView, Value, VariableView};

use super::job::registers;
use super::scope::Scope;
use super::values::Reading;
use crate::controller::Controller;

/// Of an array, in one gap between beats; and of all arrays together.
const ITEMS_AT_ONCE: usize = 4_096;
const MOST_ITEMS: usize = 1_000_000;
/// Of one array, so many changes are listed.
const MOST_LISTED: usize = 32;

/// Each with the call that has it, if it is a variable.
pub(super) struct Values(Vec<(Option<(usize, String)>, VariableView)>);

#[derive(Default)]
pub(super) struct Changes {
    /// Each with what it was and is.
    listed: Vec<(String, Reading, Reading)>,
    /// What the list leaves out.
    notes: Vec<String>,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.listed.is_empty() && self.notes.is_empty()
    }

    /// Each on a new line.
    pub fn text(&self) -> String {
        let listed = self.listed.iter().map(|(name, old, new)| format!("{name}  {} -> {}", old.quoted(), new.quoted()));
        listed.chain(self.notes.iter().cloned()).map(|line| format!("\n  {line}")).collect()
    }

    pub fn json(&self) -> Json {
        let listed =
            self.listed.iter().map(|(name, old, new)| json!({ "name": name, "old": old.json, "new": new.json }));
        listed.chain(self.notes.iter().map(|note| json!({ "note": note }))).collect()
    }

    fn compare(
        &mut self,
        old: &[Value],
        VariableView { name, shape, layout, items: new }: &VariableView,
        names: &TagNames,
    ) {
        let shown = |value: &Value| value.shown(names).to_string();
        let both = (0..).zip(old.iter().zip(new));
        let mut differing =
            both.filter(|(_, (old, new))| old != new && (old.ty() != new.ty() || shown(old) != shown(new)));
        self.listed.extend(differing.by_ref().take(MOST_LISTED).map(|(item, (old, new)): (u32, _)| {
            let name = layout.item_name(name, *shape, item);
            (name, Reading::of(old.clone(), names), Reading::of(new.clone(), names))
        }));
        let (more, compared) = (differing.count(), old.len().min(new.len()));
        self.notes.extend((more > 0).then(|| format!("and {more} more of {name}")));
        let is_cut = shape.len.is_some_and(|len| compared < len as usize);
        self.notes.extend(is_cut.then(|| format!("{name} was compared only up to item {compared}")));
    }

    pub fn between(old: &Values, new: &Values, names: &TagNames) -> Changes {
        let mut old: BTreeMap<_, &Vec<Value>> = old.0.iter().map(|(call, it)| ((call, &it.name), &it.items)).collect();
        let mut changes = Changes::default();
        for (call, new) in &new.0 {
            old.remove(&(call, &new.name)).into_iter().for_each(|old| changes.compare(old, new, names));
        }
        changes
    }
}

/// What a job can command. A loop in automatic moves its own output.
fn commanded(tag: &Tag) -> impl Iterator<Item = (String, Value)> {
    let (settings, is_loop) = (tag.settings(), tag.spec().kind == TagKind::Loop);
    let output = if tag.is_switch() { Value::bit(tag.output() != 0.0) } else { Value::Num(tag.output()) };
    let all = [
        ("VAL", output, !(is_loop && settings.auto)),
        ("INSE", Value::Num(settings.setpoint), is_loop),
        ("AUTO", Value::bit(settings.auto), is_loop),
    ];
    let has = all.into_iter().filter(|(.., has)| *has);
    has.map(|(attribute, value, _)| (format!("{}.{attribute}", tag.spec().name), value))
}

/// Adds the rest of an array to its first items, while there is `room`.
fn complete(items: &mut Vec<Value>, len: u32, room: &mut usize, read: impl Fn(Range<u32>) -> Option<Vec<Value>>) {
    while let count @ 1.. = (len as usize).saturating_sub(items.len()).min(ITEMS_AT_ONCE).min(*room)
        && let Some(more) = read(items.len() as u32..(items.len() + count) as u32).filter(|it| !it.is_empty())
    {
        *room -= count;
        items.extend(more);
    }
}

impl Controller {
    /// Nothing, if a load has come since the scope was made. There is no view of a job that has ended.
    pub(super) fn values(&self, view: Option<&JobView>, scope: &Scope) -> Option<Values> {
        let (seen, mut all, mut room) = (self.look_at(scope)?, Vec::new(), MOST_ITEMS);
        let single = |(name, value): (String, Value)| {
            (
                None,
                VariableView { name, shape: Shape::scalar(value.ty()), layout: Layout::default(), items: vec![value] },
            )
        };
        if let Some(view @ &JobView { number: job, .. }) = view {
            for (level, call) in view.calls.iter().enumerate() {
                for mut variable in call.variables.iter().cloned() {
                    complete(&mut variable.items, variable.shape.len.unwrap_or(0), &mut room, |which| {
                        let name = variable.name.clone();
                        self.link.look(move |machine| machine.items(job, level, &name, which))
                    });
                    all.push((Some((level, view.version(call).name().to_owned())), variable));
                }
            }
            let idents = ["IDENT1", "IDENT2"].into_iter().zip(view.idents.clone().map(Value::Text));
            all.extend(registers(view).chain(idents).map(|(name, value)| single((name.to_owned(), value))));
        }
        for (at, mut field) in seen.data.into_iter().enumerate() {
            complete(&mut field.items, field.shape.len.unwrap_or(0), &mut room, |which| {
                self.items_of_field(scope, at, which)
            });
            all.push((None, field));
        }
        all.extend(seen.tags.iter().flat_map(commanded).map(single));
        Some(Values(all))
    }
}
