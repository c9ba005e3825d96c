//! `get`, `set`, `force` and `release`.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};
use tactus_bytecode::{Attribute, Diagnostic, Diagnostics, Real, Type};
use tactus_vm::plant::{TagKind, TagNames, Wiring};
use tactus_vm::{Cell, FieldEntry, JobNo, Machine, Register, Value};

use super::name::{Location, Path, Position, Target};
use super::{Outcome, Reply, words};
use crate::controller::{Controller, Names};
use crate::core::Core;

/// Items of an array that `get` shows.
const ITEMS_SHOWN: u32 = 1_000;
/// Of one `get` or `watch`, which are read in one gap between beats.
const MOST_NAMES: usize = 200;
const MOST_ITEMS: usize = 20_000;

/// What a name has at one moment.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    /// A state, a name or a label has none, and nor have several values.
    pub value: Option<Value>,
    pub shown: String,
    pub json: Json,
}

impl Reading {
    pub fn of(value: Value, tags: &TagNames) -> Reading {
        let shown = value.shown(tags).to_string();
        let json = match &value {
            Value::Int(whole) => json!(whole),
            Value::Bits(bits) => json!(bits),
            Value::Long(whole) => json!(whole),
            Value::Double(number) => json!(number),
            // By way of its text, so that 0.1 stays 0.1.
            Value::Num(number) => json!(Real(*number).to_string().parse::<f64>().ok()),
            Value::Tag(None) => Json::Null,
            Value::Tag(_) | Value::Text(_) => json!(shown),
        };
        Reading { value: Some(value), shown, json }
    }

    fn word(word: &str) -> Reading {
        Reading { value: None, shown: word.to_owned(), json: json!(word) }
    }

    /// As it is shown among other things: text is in quotes.
    pub fn quoted(&self) -> String {
        if let Some(Value::Text(text)) = &self.value { words::quote(text) } else { self.shown.clone() }
    }

    /// The items of an array, or the one value of anything else.
    pub fn of_items(items: Vec<Value>, is_array: bool, tags: &TagNames) -> Reading {
        let mut items: Vec<Reading> = items.into_iter().map(|item| Reading::of(item, tags)).collect();
        match items.pop_if(|_| !is_array) {
            Some(only) => only,
            None => Reading {
                value: None,
                shown: items.iter().map(Reading::quoted).collect::<Vec<String>>().join(", "),
                json: items.into_iter().map(|item| item.json).collect(),
            },
        }
    }
}

/// The value of an address such as QL4 is shown and set to all its 32 bits.
fn holds_whole_numbers(machine: &Machine, location: &Location) -> bool {
    let &Location::Attribute(tag, Attribute::Mve | Attribute::Val) = location else { return false };
    let spec = machine.plant.tag(tag).spec();
    spec.kind == TagKind::Analog && tactus_bytecode::net::Address::of(&spec.name.to_ascii_uppercase()).is_some()
}

fn read(machine: &Machine, location: &Location) -> Result<Value, String> {
    match *location {
        Location::Cell(cell) => machine.cell(cell).ok_or_else(|| "there is no such item".to_owned()),
        Location::Overlaid(cell) => read(machine, &Location::Cell(cell)).map(|bits| bits.overlaid_by(Type::Num)),
        Location::Attribute(tag, attribute) => {
            let exact = holds_whole_numbers(machine, location).then(|| machine.plant.exactly(tag, attribute));
            let whole = exact.filter(|&exact| f64::from(exact as i32) == exact);
            Ok(whole.map_or_else(|| machine.plant.get(tag, attribute), |whole| Ok(Value::Int(whole as i32)))?)
        }
        Location::Signal(signal) => Ok(Value::Int(machine.signal(signal))),
        Location::Register(job, ref register) => Ok(machine.register(job, register)?),
        Location::Event(event) => Ok(Value::bit(machine.is_posted(event))),
    }
}

/// Where a path ends now, and which bit of that, from 0.
fn follow(machine: &Machine, Path { mut start, attributes, mut bit }: Path) -> Result<(Location, Option<u32>), String> {
    // A variable's subscript may be a bit, which only the job can tell.
    if let Location::Register(job, Register::Variable(name, subscripts)) = &mut start
        && attributes.is_empty()
        && subscripts.len() == 1
        && let Ok(Value::Bits(_)) = machine.register(*job, &Register::Variable(name.clone(), Vec::new()))
    {
        bit = subscripts.pop();
    }
    // In other languages than CASL, X1 is a name like any other.
    if let Location::Register(job, Register::X(n)) = start
        && let variable = Register::Variable(format!("X{}", n + 1), bit.into_iter().collect())
        && machine.register(job, &variable).is_ok()
    {
        (start, bit) = (Location::Register(job, variable), None);
    }
    for attribute in attributes {
        start = match read(machine, &start)? {
            Value::Tag(Some(tag)) => Location::Attribute(tag, attribute),
            Value::Tag(None) => return Err(format!("it holds no tag, so there is no {attribute}")),
            other => return Err(format!("it is {}, and only a tag has an attribute {attribute}", other.ty())),
        };
    }
    match (bit, read(machine, &start)?) {
        (None, _) => Ok((start, None)),
        (Some(bit @ 1..=32), Value::Bits(_)) => Ok((start, Some(bit as u32 - 1))),
        (Some(bit), Value::Bits(_)) => Err(format!("the subscript {bit} is outside 1 to 32")),
        (_, other) => Err(format!("it is a single {}, and takes no subscript", other.ty())),
    }
}

fn read_bit(machine: &Machine, location: &Location, bit: Option<u32>) -> Result<Reading, String> {
    let value = match (read(machine, location)?, bit) {
        (Value::Bits(bits), Some(bit)) => Value::Bits(bits >> bit & 1),
        (value, _) => value,
    };
    Ok(Reading::of(value, machine.plant.names()))
}

fn position(machine: &Machine, job: JobNo, position: Position) -> Result<Reading, String> {
    if position == Position::State {
        return Ok(Reading::word(&machine.state(job).to_string()));
    }
    let view = machine.view(job, false)?;
    let (call, whole) = (view.innermost(), |number: u32| Reading::of(Value::Int(number as i32), machine.plant.names()));
    Ok(match position {
        Position::Version => whole(view.version(call).generation.0),
        Position::Line => whole(call.line.line),
        Position::Label => match call.label {
            Some(label) => Reading::word(view.version(call).label_name(label)),
            None => Reading { json: Json::Null, ..Reading::word("none") },
        },
        Position::State | Position::Sequence => Reading::word(view.version(call).name()),
    })
}

/// What is taken from the machine. The values of fields are made into text off the heartbeat thread.
enum Copied {
    Ready(Reading),
    Fields(Vec<FieldEntry>, Vec<Value>, Arc<TagNames>),
}

impl Copied {
    fn of(machine: &Machine, target: Target) -> Result<Copied, String> {
        Ok(match target {
            Target::One(path) => {
                Copied::Ready(follow(machine, path).and_then(|(location, bit)| read_bit(machine, &location, bit))?)
            }
            Target::Position(job, which) => Copied::Ready(position(machine, job, which)?),
            Target::Fields(row, fields) => {
                let cells = fields.iter().flat_map(|field| {
                    (0..items_shown(field) as u32).map(move |index| Cell { column: field.column, row, index })
                });
                let values = cells.map(|cell| machine.cell(cell).unwrap_or_default()).collect();
                Copied::Fields(fields, values, Arc::clone(machine.plant.names()))
            }
        })
    }

    fn reading(self) -> Reading {
        let (fields, mut values, tags) = match self {
            Copied::Ready(reading) => return reading,
            Copied::Fields(fields, values, tags) => (fields, values.into_iter(), tags),
        };
        let mut read = |field: &FieldEntry| {
            let items = values.by_ref().take(items_shown(field)).collect();
            let mut reading = Reading::of_items(items, field.shape.len.is_some(), &tags);
            reading.shown.push_str(if field.shape.items() > ITEMS_SHOWN { ", ..." } else { "" });
            reading
        };
        if let [array @ FieldEntry { shape: tactus_bytecode::Shape { len: Some(_), .. }, .. }] = &fields[..] {
            return read(array);
        }
        let all: Vec<(&String, Reading)> = fields.iter().map(|field| (&field.name, read(field))).collect();
        let lines: Vec<String> = all.iter().map(|(name, reading)| format!("{name} = {}", reading.quoted())).collect();
        let json: Map<String, Json> = all.into_iter().map(|(name, reading)| (name.clone(), reading.json)).collect();
        Reading { value: None, shown: lines.join("\n"), json: json.into() }
    }
}

fn items_shown(field: &FieldEntry) -> usize {
    field.shape.items().min(ITEMS_SHOWN) as usize
}

fn targets(names: &[impl AsRef<str>], loaded: &Names) -> Result<Vec<Target>, Diagnostics> {
    let (mut targets, mut items) = (Vec::new(), 0);
    for name in names {
        let target = Target::of(name.as_ref(), loaded)?;
        items += if let Target::Fields(_, fields) = &target { fields.iter().map(items_shown).sum() } else { 1 };
        targets.push(target);
        if targets.len() > MOST_NAMES || items > MOST_ITEMS {
            let error = Diagnostic::error(format!("that is over {MOST_NAMES} names or {MOST_ITEMS} values"));
            return Err(error.hint("ask for fewer at a time; `tags` and `data export` give all").into());
        }
    }
    Ok(targets)
}

fn flag(typed: &str) -> Result<Value, String> {
    let bits = Value::parse(Type::Bits, typed, &TagNames::default()).ok();
    bits.filter(|bits| matches!(bits, Value::Bits(0 | 1))).ok_or_else(|| format!("`{typed}` is not a bit: 0 or 1"))
}

/// Reads what was typed for a location, or for one bit of it.
fn typed_value(machine: &Machine, location: &Location, bit: Option<u32>, typed: &str) -> Result<Value, String> {
    let (now, tags) = (read(machine, location)?, machine.plant.names());
    match (&now, bit, location) {
        (Value::Bits(bits), Some(bit), _) => {
            flag(typed).map(|on| Value::Bits(if on == Value::bit(true) { bits | 1 << bit } else { bits & !(1 << bit) }))
        }
        (Value::Bits(_), _, Location::Attribute(..) | Location::Event(_)) => flag(typed),
        (.., Location::Register(_, Register::X(_))) => Value::parse(Type::Any, typed, tags),
        _ if holds_whole_numbers(machine, location) => {
            Value::parse(Type::Int, typed, tags).or_else(|_| Value::parse(Type::Num, typed, tags))
        }
        _ => parse_value(now.ty(), typed, tags),
    }
}

/// As [`Value::parse`], and `none` is no tag.
pub(crate) fn parse_value(ty: Type, typed: &str, tags: &TagNames) -> Result<Value, String> {
    let none = ty == Type::Tag && typed.trim().eq_ignore_ascii_case("none");
    Value::parse(ty, typed, tags).or_else(|why| if none { Ok(Value::Tag(None)) } else { Err(why) })
}

/// The value as that item can hold it.
pub(super) fn held_by(machine: &Machine, cell: Cell, value: Value) -> Result<Value, String> {
    match machine.program().tables.iter().flat_map(|table| &table.fields).find(|field| field.column == cell.column) {
        Some(field) => value.within(&field.layout),
        None => Ok(value),
    }
}

pub(super) fn write(core: &mut Core, location: &Location, value: Value) -> Result<(), String> {
    let Core { machine, simulation, .. } = core;
    match *location {
        Location::Cell(cell) => _ = machine.replace_cell(cell, held_by(machine, cell, value)?),
        Location::Overlaid(cell) => _ = machine.replace_cell(cell, value.overlaid_by(Type::Int)),
        Location::Register(job, ref register) => machine.set_register(job, register, value)?,
        Location::Signal(_) => return Err("its net works it out; set or force the tags that it comes from".to_owned()),
        Location::Event(event) => machine.post(event, value != Value::Bits(0)),
        Location::Attribute(tag, attribute) if !simulation.simulates(machine.plant.tag(tag)) => {
            machine
                .plant
                .set(tag, attribute, value)
                .map_err(|why| format!("{why}; VAL commands an output, and `force` pins a reading"))?;
        }
        // An operator stands in for the plant that a simulated input reads.
        Location::Attribute(tag, attribute) => match (machine.plant.tag(tag).spec().wiring, attribute, value) {
            (Wiring::Input, Attribute::Opn | Attribute::Cls, Value::Bits(on)) => {
                machine.plant.report_position(tag, on != 0, on == 0);
            }
            (Wiring::Input, Attribute::Mve, Value::Num(value)) if !machine.plant.tag(tag).is_switch() => {
                machine.plant.report_value(tag, value.into());
            }
            (Wiring::Input, Attribute::Mve, Value::Int(value)) => machine.plant.report_value(tag, value.into()),
            (_, _, Value::Int(whole)) => {
                machine.plant.set(tag, attribute, Value::Int(whole))?;
                machine.plant.put_whole(tag, whole);
            }
            (.., value) => machine.plant.set(tag, attribute, value)?,
        },
    }
    Ok(())
}

fn one(target: Target) -> Result<Path, String> {
    match target {
        Target::One(path) => Ok(path),
        Target::Position(..) => Err("it can only be read; `hold`, `continue` and `divert` steer a job".to_owned()),
        Target::Fields(..) => Err("it is several values: name one field, or one item".to_owned()),
    }
}

impl Controller {
    /// Acts on what a name stands for. A refusal begins with the name.
    fn at_name<T: Send + 'static>(
        &self,
        name: &str,
        act: impl FnOnce(&mut Core, Target) -> Result<T, String> + Clone + Send + 'static,
    ) -> Result<T, Diagnostics> {
        let outcome = self.by_name(|names| Target::of(name, names), |core, target| Ok(act(core, target)))?;
        outcome.map_err(|why| format!("{name}: {why}").into())
    }

    /// Whether it is a name at all, though what it stands for may have no value now.
    pub fn check_name(&self, name: &str) -> Result<(), Diagnostics> {
        Target::of(name, &self.names()).map(drop)
    }

    /// All from the same gap between two beats. A name with no value now, as in a job that has ended, says why.
    fn read_several(&self, names: &[impl AsRef<str>]) -> Result<Vec<Result<Reading, String>>, Diagnostics> {
        let copies = self.by_name(
            |loaded| targets(names, loaded),
            |core, targets| Ok(targets.into_iter().map(|target| Copied::of(&core.machine, target)).collect::<Vec<_>>()),
        )?;
        Ok(copies.into_iter().map(|copied| copied.map(Copied::reading)).collect())
    }

    pub fn read(&self, name: &str) -> Result<Reading, Diagnostics> {
        self.read_several(&[name])?.remove(0).map_err(|why| format!("{name}: {why}").into())
    }

    pub(super) fn get(&self, name: &str) -> Outcome {
        let Reading { shown, json, .. } = self.read(name)?;
        Ok(Reply::new(shown, json!({ "name": name, "value": json })))
    }

    pub(super) fn get_several(&self, names: &[String]) -> Outcome {
        let (readings, mut parts, mut values) = (self.read_several(names)?, Vec::new(), Map::new());
        for (name, reading) in names.iter().zip(readings) {
            let shown = reading.as_ref().map_or_else(|why| format!("({why})"), |it| it.quoted().replace('\n', ", "));
            parts.push(format!("{name} = {shown}"));
            values.insert(name.clone(), reading.map_or(Json::Null, |reading| reading.json));
        }
        Ok(Reply::new(parts.join("   "), json!({ "values": values })))
    }

    pub(super) fn set(&self, name: &str, typed: String) -> Outcome {
        let asked = typed.clone();
        let (old, new, forced) = self.at_name(name, move |core, target| {
            let (location, bit) = follow(&core.machine, one(target)?)?;
            let old = read_bit(&core.machine, &location, bit)?;
            write(core, &location, typed_value(&core.machine, &location, bit, &typed)?)?;
            let forced =
                matches!(location, Location::Attribute(tag, which) if core.machine.plant.tag(tag).is_forced(which));
            Ok((old, read_bit(&core.machine, &location, bit)?, forced))
        })?;
        let text = match forced {
            true => format!("{name} is set to show {asked} after `release`: it is forced to {}", new.quoted()),
            false => format!("{name} = {}, was {}", new.quoted(), old.quoted()),
        };
        let behind_force = forced.then(|| [format!("forced to {}", old.quoted()), format!("{asked} after release")]);
        let reply = self.changed(name, text, old, new);
        Ok(behind_force.into_iter().fold(reply, Reply::changing))
    }

    fn changed(&self, name: &str, text: String, old: Reading, new: Reading) -> Reply {
        let change = [old.quoted(), new.quoted()];
        Reply::new(text + self.when_resumed(), json!({ "name": name, "old": old.json, "value": new.json }))
            .changing(change)
    }

    /// With no value it is released.
    pub(super) fn force(&self, name: &str, typed: Option<String>) -> Outcome {
        let forces = typed.is_some();
        let verb = if forces { "is forced to" } else { "is released, and shows" };
        let (old, new) = self.at_name(name, move |core, target| {
            let machine = &mut core.machine;
            let (location, bit) = follow(machine, one(target)?)?;
            let Location::Attribute(tag, attribute) = location else {
                return Err("only a tag's attribute can be forced; `set` changes anything else".to_owned());
            };
            if bit.unwrap_or(u32::from(attribute == Attribute::Stat)) != 0 {
                return Err("of these bits only the first can be forced, as in STAT(1) for bad quality".to_owned());
            }
            let old = read_bit(machine, &location, bit)?;
            match typed {
                Some(typed) => {
                    let value = typed_value(machine, &location, None, &typed)?;
                    machine.plant.force(tag, attribute, value)?;
                }
                None => machine.plant.release(tag, attribute)?,
            }
            Ok((old, read_bit(machine, &location, bit)?))
        })?;
        let text = format!("{name} {verb} {}, was {}", new.quoted(), old.quoted());
        let mut reply = self.changed(name, text, old, new);
        reply.change[usize::from(forces)].insert_str(0, "forced to ");
        Ok(reply)
    }
}
