//! Reading, writing and forcing a tag's attributes.

use tactus_bytecode::{Attribute, Type};

use super::{Plant, Tag, TagKind, Wiring};
use crate::{ErrorCode, Fault, TagId, Value};

impl Tag {
    pub fn has(&self, attribute: Attribute) -> bool {
        use Attribute::*;
        match attribute {
            Val | Mve | Ole | Ohe | Ile | Ihe | Al | Stat | Inm | Smt | Mt => true,
            Opn | Cls => self.is_switch(),
            Inse | Gain | Ic | Dc | Auto | Et | Ins | Immp | Insp | Outp => self.control.is_some(),
        }
    }

    /// The type that an attribute has on this tag.
    pub fn type_of(&self, attribute: Attribute) -> Type {
        match attribute.ty() {
            Type::Any if self.is_switch() => Type::Bits,
            Type::Any => Type::Num,
            ty => ty,
        }
    }

    #[cold]
    fn refusal(&self, problem: &str) -> Fault {
        Fault::new(ErrorCode::Tag, format!("{} {problem}", self.spec.name))
    }

    fn require(&self, attribute: Attribute) -> Result<(), Fault> {
        if self.has(attribute) {
            return Ok(());
        }
        Err(self.refusal(&format!("has no {attribute}: its kind is {}", self.spec.kind)))
    }

    fn require_undriven(&self) -> Result<(), Fault> {
        if self.driven { Err(self.refusal("is driven by a net, and nothing else can write it")) } else { Ok(()) }
    }

    fn require_writable(&self) -> Result<(), Fault> {
        self.require_undriven().and_then(|()| self.require_output())
    }

    fn require_output(&self) -> Result<(), Fault> {
        if self.spec.wiring == Wiring::Input {
            Err(self.refusal("is an input of its device, and cannot be written"))
        } else {
            Ok(())
        }
    }

    /// The value as the attribute's type. A flag is 1 for anything but 0.
    fn fitted(&self, attribute: Attribute, value: Value) -> Result<Value, Fault> {
        self.require(attribute)?;
        match value.converted(self.type_of(attribute))? {
            Value::Num(value) if !value.is_finite() => Err(Fault::new(
                ErrorCode::Value,
                format!("{value} cannot be written to {}.{attribute}", self.spec.name),
            )),
            Value::Num(..0.0) if matches!(attribute, Attribute::Smt | Attribute::Ic | Attribute::Dc) => {
                Err(Fault::new(
                    ErrorCode::Value,
                    format!("{}.{attribute} is a time, and cannot be negative", self.spec.name),
                ))
            }
            Value::Bits(bits) => Ok(Value::bit(bits != 0)),
            value => Ok(value),
        }
    }

    pub fn is_forced(&self, attribute: Attribute) -> bool {
        self.forced(self.forced_as(attribute)).is_some()
    }

    /// The attribute under which a force is kept: some are one thing with several names.
    fn forced_as(&self, attribute: Attribute) -> Attribute {
        match (self.spec.kind, attribute) {
            (TagKind::Digital, Attribute::Cls | Attribute::Mve) | (TagKind::Valve, Attribute::Mve) => Attribute::Opn,
            _ => attribute,
        }
    }
}

impl Plant {
    /// Whether the tag is in the plant, and has the attribute.
    pub fn has(&self, id: TagId, attribute: Attribute) -> bool {
        self.tags.get(id.index()).is_some_and(|tag| !tag.removed && tag.has(attribute))
    }

    pub fn get(&self, id: TagId, attribute: Attribute) -> Result<Value, Fault> {
        self.attribute_of(self.tag(id), attribute, id)
    }

    /// What a forced attribute would show if it were released now.
    pub fn unforced(&self, id: TagId, attribute: Attribute) -> Result<Value, Fault> {
        let mut tag = self.tag(id).clone();
        // A loop takes over from where its output is.
        if attribute != Attribute::Val || tag.control.is_none() || tag.settings().output.is_none() {
            tag.forces.retain(|(forced, _)| *forced != attribute);
        }
        self.attribute_of(&tag, attribute, id)
    }

    #[inline(always)]
    fn attribute_of(&self, tag: &Tag, attribute: Attribute, id: TagId) -> Result<Value, Fault> {
        use Attribute::*;
        tag.require(attribute)?;
        let number = match attribute {
            Opn => return Ok(Value::bit(tag.is_open())),
            Cls => return Ok(Value::bit(!tag.is_closed())),
            Al => return Ok(Value::bit(tag.in_alarm())),
            Stat => return Ok(Value::Bits(tag.status())),
            Val if tag.is_switch() => return Ok(Value::bit(tag.output() != 0.0)),
            Val => tag.output(),
            Mve => tag.measured(),
            Ole => tag.range()[0],
            Ohe => tag.range()[1],
            Ile => tag.limits()[0],
            Ihe => tag.limits()[1],
            Inm => tag.fraction(tag.measured()),
            Smt => tag.smoothing(),
            Mt => self.age(id).seconds() as f32,
            Inse | Gain | Ic | Dc | Auto | Et | Ins | Immp | Insp | Outp => return Ok(tag.loop_attribute(attribute)),
        };
        Ok(Value::Num(number))
    }

    /// OPEN or CLOSE: all of the tags, or with a fault none.
    pub(crate) fn command(&mut self, tags: &[TagId], open: bool) -> Result<(), Fault> {
        for tag in tags.iter().map(|&id| self.tag(id)) {
            if !tag.is_switch() {
                return Err(tag.refusal(&format!("cannot be opened or closed: its kind is {}", tag.spec.kind)));
            }
            tag.require_writable()?;
        }
        tags.iter().for_each(|&id| self.drive(id, open.into()));
        Ok(())
    }

    /// Sets an output.
    pub(super) fn drive(&mut self, id: TagId, value: f32) {
        let tag = self.tag(id);
        let reads_it = tag.spec.kind != TagKind::Analog || tag.reading == f64::from(value);
        if tag.command != value || !reads_it || (tag.spec.wiring == Wiring::Output && !tag.commanded) {
            let tag = self.touch(id);
            tag.take_command();
            tag.command = value;
            if tag.spec.kind == TagKind::Analog {
                (tag.reading, tag.value) = (value.into(), value.into());
            }
        }
    }

    /// Writes a reading, as old programs do to fake one. It is the command too.
    fn place(&mut self, id: TagId, open: bool) -> Result<(), Fault> {
        self.tag(id).require_undriven()?;
        if self.tag(id).spec.wiring != Wiring::NoDevice {
            return Err(self.tag(id).refusal("is read from its device, so its position cannot be set"));
        }
        let tag = self.touch(id);
        (tag.opened, tag.closed, tag.command, tag.placed) = (open, !open, open.into(), true);
        Ok(())
    }

    /// Whether a number or a bit can be written.
    pub(crate) fn can_set(&self, id: TagId, attribute: Attribute, value: Value) -> Result<(), Fault> {
        let tag = self.tag(id);
        tag.fitted(attribute, value)?;
        if attribute == Attribute::Val && tag.spec.kind != TagKind::Loop { tag.require_writable() } else { Ok(()) }
    }

    /// Refuses a number or a bit just as [`Plant::set`] would, so that several can be written all or not at all.
    pub fn check_set(&self, id: TagId, attribute: Attribute, value: Value) -> Result<(), Fault> {
        use Attribute::*;
        let tag = self.tag(id);
        tag.fitted(attribute, value)?;
        match (attribute, tag.spec.kind) {
            _ if attribute.is_derived() => Err(tag.refusal(&format!("works out its {attribute} by itself"))),
            (Opn | Cls, _) | (Mve, TagKind::Digital | TagKind::Valve) if tag.spec.wiring != Wiring::NoDevice => {
                Err(tag.refusal("is read from its device, so its position cannot be set"))
            }
            (Mve, TagKind::Loop) if tag.settings().measurement.is_some() => {
                Err(tag.refusal("takes its MVE from its IMMP"))
            }
            (_, TagKind::Loop) => Ok(()),
            (Opn | Cls | Val | Mve, _) => tag.require_writable(),
            _ => Ok(()),
        }
    }

    pub fn set(&mut self, id: TagId, attribute: Attribute, value: Value) -> Result<(), Fault> {
        use Attribute::*;
        let tag = self.tag(id);
        if attribute.is_derived() {
            return Err(tag.refusal(&format!("works out its {attribute} from its other attributes")));
        }
        let number = match tag.fitted(attribute, value)? {
            Value::Num(number) => number,
            Value::Bits(bit) => bit as f32,
            Value::Tag(other) => return self.link(id, attribute, other),
            other => return Err(other.mismatch("a number")),
        };
        match (attribute, tag.spec.kind) {
            (Opn | Cls, _) | (Mve, TagKind::Digital | TagKind::Valve) => self.place(id, number != 0.0)?,
            (Val | Mve | Inse | Gain | Ic | Dc | Auto | Ins, TagKind::Loop) => self.tune(id, attribute, number)?,
            (Val | Mve, _) => tag.require_writable().map(|()| self.drive(id, number))?,
            (Ole, _) => self.touch(id).range = Some([number, tag.range()[1]]),
            (Ohe, _) => self.touch(id).range = Some([tag.range()[0], number]),
            (Ile, _) => self.touch(id).limits[0] = number,
            (Ihe, _) => self.touch(id).limits[1] = number,
            _ => self.touch(id).smoothing = number,
        }
        Ok(())
    }

    /// Makes an attribute show this value, whatever jobs and devices write.
    pub fn force(&mut self, id: TagId, attribute: Attribute, value: Value) -> Result<(), Fault> {
        use Attribute::*;
        let tag = self.tag(id);
        if matches!(attribute, Et | Inm | Ins | Mt | Immp | Insp | Outp) {
            return Err(tag.refusal(&format!("cannot have its {attribute} forced")));
        } else if attribute == Val {
            tag.require_output()?;
        }
        let (value, attribute) = (tag.fitted(attribute, value)?, tag.forced_as(attribute));
        let tag = self.touch(id);
        if attribute == Val {
            tag.take_command();
        }
        tag.forces.retain(|(forced, _)| *forced != attribute);
        tag.forces.push((attribute, value));
        Ok(())
    }

    pub fn release(&mut self, id: TagId, attribute: Attribute) -> Result<(), Fault> {
        let (tag, forced) = (self.tag(id), self.tag(id).forced_as(attribute));
        if tag.forced(forced).is_none() {
            return Err(Fault::new(ErrorCode::Tag, format!("{}.{attribute} is not forced", tag.spec.name)));
        }
        self.touch(id).forces.retain(|(attribute, _)| *attribute != forced);
        Ok(())
    }
}
