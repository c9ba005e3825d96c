//! A name that another system reads again and again. It is looked up once for each load, and reading it allocates
//! nothing, so the heartbeat thread can do that after every beat.

use serde_json::{Value as Json, json};
use tactus_bytecode::net::Signal;
use tactus_bytecode::{Attribute, Diagnostic, Diagnostics, LabelRef, Type};
use tactus_vm::plant::{TagKind, Wiring};
use tactus_vm::{Cell, JobNo, Machine, State, TagId, Value, VersionId};

use super::name::{Location, Path, Position, Target};
use super::values::{Reading, write};
use crate::controller::Names;
use crate::core::Core;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Start {
    Cell(Cell),
    /// A REAL that shares its storage with an INTEGER.
    Overlaid(Cell),
    Attribute(TagId, Attribute),
    Signal(Signal),
    Event(i32),
    Postings(i32),
    Job(JobNo, Position),
}

/// Two spellings of one name give equal probes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Probe {
    start: Start,
    /// They lead on from the tag that it holds.
    attributes: Vec<Attribute>,
    /// From 0.
    bit: Option<u32>,
    ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Worth {
    Good,
    Forced,
    Bad,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sample {
    /// The job is FREE, the PLAD holds no tag, or a load has taken the name away.
    Nothing,
    Value(Value, Worth),
    State(State),
    Label(VersionId, LabelRef),
}

impl Sample {
    /// A state is the number that GETSEQ gives.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Sample::Value(Value::Bits(bits), _) => Some(bits.into()),
            Sample::Value(Value::Long(whole), _) => Some(whole as f64),
            Sample::Value(ref value, _) => value.number().ok(),
            Sample::State(state) => Some((state as u8).into()),
            Sample::Nothing | Sample::Label(..) => None,
        }
    }

    pub fn worth(&self) -> Worth {
        match self {
            Sample::Nothing => Worth::Bad,
            Sample::Value(_, worth) => *worth,
            Sample::State(_) | Sample::Label(..) => Worth::Good,
        }
    }

    /// One that means the same after a load. `names` are those of the moment when it was taken.
    pub fn lasting(self, names: &Names) -> Sample {
        let Sample::Label(version, label) = self else { return self };
        Sample::Value(Value::Text(names.program.version(version).label_name(label).into()), Worth::Good)
    }

    /// As `get` has it.
    pub fn json(&self, names: &Names) -> Json {
        match self {
            Sample::Nothing => Json::Null,
            Sample::Value(value, _) => Reading::of(value.clone(), &names.tags).json,
            Sample::State(state) => json!(state.to_string()),
            Sample::Label(..) => self.clone().lasting(names).json(names),
        }
    }
}

fn of_tag(machine: &Machine, id: TagId, attribute: Attribute) -> Option<(Value, Worth)> {
    use Attribute::*;
    let (value, tag) = (machine.attribute(id, attribute)?, machine.plant.tag(id));
    let worth = match attribute {
        Mve | Opn | Cls | Inm | Et if tag.is_bad() => Worth::Bad,
        _ if tag.is_forced(attribute) => Worth::Forced,
        _ => Worth::Good,
    };
    // A NUM has too few digits for a counter or a word of bits.
    let exact = machine.plant.exactly(id, attribute);
    let is_wider = matches!(value, Value::Num(shown) if f64::from(shown) != exact && exact.fract() == 0.0);
    Some((if is_wider { Value::Double(exact) } else { value }, worth))
}

fn of_job(machine: &Machine, job: JobNo, position: Position) -> Option<Sample> {
    let value = match (position, machine.whereabouts(job)) {
        (Position::State, _) => return Some(Sample::State(machine.state(job))),
        (_, None) => return None,
        (Position::Label, Some((version, _, label))) => return Some(Sample::Label(version, label?)),
        (Position::Line, Some((_, line, _))) => Value::Int(line.line as i32),
        (Position::Version, Some((id, ..))) => Value::Int(machine.program().version(id).generation.0 as i32),
        (Position::Sequence, Some((id, ..))) => Value::Text(machine.program().version(id).shared_name()),
    };
    Some(Sample::Value(value, Worth::Good))
}

fn type_of(start: Start, names: &Names) -> Result<Type, String> {
    use Attribute::*;
    Ok(match start {
        Start::Cell(cell) => {
            let mut fields = names.program.tables.iter().flat_map(|table| &table.fields);
            fields.find(|field| field.column == cell.column).map_or(Type::Any, |field| field.shape.ty)
        }
        Start::Attribute(tag, attribute) => {
            let spec = &names.tags.specs[tag.index()];
            let is_switch = matches!(spec.kind, TagKind::Digital | TagKind::Valve);
            let has = match attribute {
                Opn | Cls => is_switch,
                Inse | Gain | Ic | Dc | Auto | Et | Ins | Immp | Insp | Outp => spec.kind == TagKind::Loop,
                _ => true,
            };
            match attribute.ty() {
                _ if !has => return Err(format!("{} has no {attribute}: its kind is {}", spec.name, spec.kind)),
                Type::Any if is_switch => Type::Bits,
                Type::Any => Type::Num,
                ty => ty,
            }
        }
        Start::Overlaid(_) => Type::Num,
        Start::Event(_) => Type::Bits,
        Start::Job(_, Position::Sequence | Position::Label) => Type::Text,
        Start::Signal(_) | Start::Postings(_) | Start::Job(..) => Type::Int,
    })
}

impl Probe {
    pub fn of(name: &str, names: &Names) -> Result<Probe, Diagnostics> {
        let refusal = |why: &str| Diagnostics::from(format!("{name}: {why}"));
        let (start, attributes, bit) = match Target::of(name, names)? {
            Target::Position(job, position) => (Start::Job(job, position), Vec::new(), None),
            Target::Fields(..) => return Err(refusal("it is several values: name one field, or one item")),
            Target::One(Path { start, attributes, bit }) => match start {
                Location::Cell(cell) => (Start::Cell(cell), attributes, bit),
                Location::Overlaid(cell) => (Start::Overlaid(cell), attributes, bit),
                Location::Attribute(tag, attribute) => (Start::Attribute(tag, attribute), attributes, bit),
                Location::Signal(signal) => (Start::Signal(signal), attributes, bit),
                Location::Event(event) => (Start::Event(event), attributes, bit),
                Location::Register(..) => {
                    let error = Diagnostic::error(format!("{name}: a job's variables come and go with its calls"));
                    return Err(error
                        .hint("copy it to a PLIST; a job has STATE, SEQUENCE, VERSION, LABEL and LINE")
                        .into());
                }
            },
        };
        let mut ty = type_of(start, names).map_err(|why| refusal(&why))?;
        for attribute in &attributes {
            if std::mem::replace(&mut ty, attribute.ty()) != Type::Tag {
                return Err(refusal(&format!("only a tag has an attribute {attribute}")));
            }
        }
        let bit = match (bit, ty) {
            (None, _) => None,
            (Some(bit @ 1..=32), Type::Bits) => Some(bit as u32 - 1),
            (Some(bit), Type::Bits) => return Err(refusal(&format!("the subscript {bit} is outside 1 to 32"))),
            _ => return Err(refusal(&format!("it is a single {ty}, and takes no subscript"))),
        };
        Ok(Probe { start, attributes, bit, ty })
    }

    /// An event then gives how often it has been posted, not whether it is now. The machine must be counting that.
    pub fn counting(self) -> Probe {
        match self.start {
            Start::Event(event) => Probe { start: Start::Postings(event), bit: None, ty: Type::Long, ..self },
            _ => self,
        }
    }

    pub fn counted_event(&self) -> Option<i32> {
        if let Start::Postings(event) = self.start { Some(event) } else { None }
    }

    pub fn is_a_number(&self) -> bool {
        !matches!(self.ty, Type::Text | Type::Tag)
    }

    pub fn read(&self, machine: &Machine) -> Sample {
        self.try_read(machine).unwrap_or(Sample::Nothing)
    }

    fn try_read(&self, machine: &Machine) -> Option<Sample> {
        let (mut value, mut worth) = match self.start {
            Start::Job(job, position) => return of_job(machine, job, position),
            Start::Attribute(tag, attribute) => of_tag(machine, tag, attribute)?,
            Start::Cell(cell) => (machine.cell(cell)?, Worth::Good),
            Start::Overlaid(cell) => (machine.cell(cell)?.overlaid_by(Type::Num), Worth::Good),
            Start::Signal(signal) => (Value::Int(machine.signal(signal)), Worth::Good),
            Start::Event(event) => (Value::bit(machine.is_posted(event)), Worth::Good),
            Start::Postings(event) => (Value::Long(machine.postings(event) as i64), Worth::Good),
        };
        for &attribute in &self.attributes {
            let Value::Tag(Some(tag)) = value else { return None };
            (value, worth) = of_tag(machine, tag, attribute)?;
        }
        Some(match (value, self.bit) {
            (Value::Bits(bits), Some(bit)) => Sample::Value(Value::Bits(bits >> bit & 1), worth),
            (value, _) => Sample::Value(value, worth),
        })
    }

    /// Why it can never be written, if it cannot.
    pub fn why_read_only(&self, names: &Names) -> Option<&'static str> {
        use Attribute::*;
        match self.start {
            _ if !self.attributes.is_empty() => Some("the tag that it leads to may change; name that tag"),
            Start::Cell(_) | Start::Overlaid(_) | Start::Event(_) => None,
            Start::Signal(_) => Some("its net works it out"),
            Start::Job(..) | Start::Postings(_) => Some("a job is steered by commands; write an EVENT or a PLIST item"),
            Start::Attribute(tag, attribute) => {
                let spec = &names.tags.specs[tag.index()];
                match (attribute, spec.wiring) {
                    _ if attribute.is_derived() => Some("the tag works it out from its other attributes"),
                    (Opn | Cls | Mve | Val, Wiring::Input) => Some("it is an input of its device"),
                    (Opn | Cls | Mve, Wiring::Output) if self.ty == Type::Bits => {
                        Some("its position is read from its device; its VAL commands it")
                    }
                    _ => None,
                }
            }
        }
    }

    /// The number as a value of its type, if it is one. With `rounds`, a fraction will do for a whole number.
    pub fn value_of(&self, number: f64, rounds: bool) -> Option<Value> {
        let whole =
            Some(if rounds { number.round() } else { number }).filter(|it| it.fract() == 0.0).map(|it| it as i64);
        match self.ty {
            Type::Bits if self.bit.is_some() || !matches!(self.start, Start::Cell(_)) => {
                whole.filter(|it| matches!(it, 0 | 1)).map(|on| Value::bit(on == 1))
            }
            Type::Bits => whole?.try_into().ok().map(Value::Bits),
            Type::Int => whole?.try_into().ok().map(Value::Int),
            Type::Long => whole.filter(|&it| it != i64::MIN && it != i64::MAX).map(Value::Long),
            Type::Num => Some(number as f32).filter(|it| it.is_finite()).map(Value::Num),
            Type::Double => number.is_finite().then_some(Value::Double(number)),
            _ => None,
        }
    }

    /// What would refuse a [`Probe::write`] of it now.
    pub fn check_write(&self, machine: &Machine, value: &Value) -> Result<(), String> {
        match self.start {
            Start::Attribute(tag, attribute) => Ok(machine.plant.check_set(tag, attribute, value.clone())?),
            Start::Cell(cell) => super::values::held_by(machine, cell, value.clone()).map(drop),
            _ => Ok(()),
        }
    }

    /// As the operator's `set`, of a value from [`Probe::value_of`].
    pub fn write(&self, core: &mut Core, value: Value) -> Result<(), String> {
        match (self.start, self.bit, value) {
            (Start::Cell(cell), Some(bit), Value::Bits(on)) => {
                let others = if let Some(Value::Bits(bits)) = core.machine.cell(cell) { bits & !(1 << bit) } else { 0 };
                write(core, &Location::Cell(cell), Value::Bits(others | on << bit))
            }
            (Start::Cell(cell), _, value) => write(core, &Location::Cell(cell), value),
            (Start::Overlaid(cell), _, value) => write(core, &Location::Overlaid(cell), value),
            (Start::Attribute(tag, attribute), _, value) => write(core, &Location::Attribute(tag, attribute), value),
            (Start::Event(event), _, value) => write(core, &Location::Event(event), value),
            _ => Err("it can only be read".to_owned()),
        }
    }
}
