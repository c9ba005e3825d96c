//! Tags as a net has them: as whole numbers, to all 32 bits, which a NUM does not hold.

use tactus_bytecode::Attribute;

use super::{Plant, TagKind};
use crate::{TagId, Value};

impl Plant {
    /// An attribute that is a number or bits.
    pub fn exactly(&self, id: TagId, attribute: Attribute) -> f64 {
        let tag = self.tag(id);
        match (attribute, self.get(id, attribute)) {
            (Attribute::Mve | Attribute::Val, Ok(Value::Num(shown))) if shown == tag.value as f32 => tag.value,
            (_, Ok(Value::Num(number))) => number.into(),
            (_, Ok(Value::Bits(bits))) => bits.into(),
            _ => 0.0,
        }
    }

    /// Sets an output, whoever may write it.
    pub fn put_whole(&mut self, id: TagId, value: i32) {
        let is_analog = self.tag(id).spec.kind == TagKind::Analog;
        self.drive(id, if is_analog { value as f32 } else { (value != 0).into() });
        if is_analog && self.tag(id).value != f64::from(value) {
            let tag = self.touch(id);
            (tag.reading, tag.value) = (value.into(), value.into());
        }
    }

    pub(crate) fn set_driven(&mut self, id: TagId, driven: bool) {
        self.tags[id.index()].driven = driven;
    }

    /// One of the tags that may have changed since the nets last looked.
    pub(crate) fn lately_touched(&self, at: usize) -> Option<TagId> {
        self.touched.get(at).or_else(|| self.changed.get(at - self.touched.len())).copied()
    }
}
