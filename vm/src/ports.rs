//! The plant file's numbered ports, and the pulses on them. The machine ends a pulse, whatever becomes of its task.

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Attribute, Type};

use crate::plant::TagKind;
use crate::{Fault, Machine, MessageKind, Millis, TagId, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    /// By their keys: one tag, or a tag for each bit from the lowest on.
    pub tags: Vec<String>,
    /// Without one, it reads MVE or OPN and writes the command.
    pub attribute: Option<Attribute>,
    /// Counts in one unit of an analog tag.
    pub scale: f64,
}

/// An attribute of a tag, and its counts in one unit.
pub(crate) type Output = (TagId, Attribute, f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pulse {
    output: Output,
    bits: i32,
    until: Millis,
}

impl Machine {
    fn put_bits(&mut self, (tag, attribute, scale): Output, value: i32, mask: i32, trial: bool) -> Result<(), Fault> {
        let plant = &mut self.plant;
        let counts = (plant.exactly(tag, attribute) * scale).round() as i64 as i32 & !mask | value & mask;
        let number = match plant.tag(tag).type_of(attribute) {
            Type::Bits => Value::bit(counts != 0),
            _ => Value::Num((f64::from(counts) / scale) as f32),
        };
        if trial {
            return plant.can_set(tag, attribute, number);
        }
        plant.set(tag, attribute, number)?;
        // A NUM has too few digits for a word of bits.
        if (attribute, scale, plant.tag(tag).spec().kind) == (Attribute::Val, 1.0, TagKind::Analog) {
            plant.put_whole(tag, counts);
        }
        Ok(())
    }

    /// The bits of `mask` take those of `value`, and a pulse on them is over. With `until`, a new one begins.
    pub(crate) fn drive_bits(
        &mut self,
        output: Output,
        value: i32,
        mask: i32,
        until: Option<Millis>,
        trial: bool,
    ) -> Result<(), Fault> {
        self.put_bits(output, value, mask, trial)?;
        if !trial {
            let pulses = &mut self.executive.pulses;
            pulses.iter_mut().filter(|pulse| pulse.output == output).for_each(|pulse| pulse.bits &= !mask);
            pulses.retain(|pulse| pulse.bits != 0);
            pulses.extend(until.map(|until| Pulse { output, bits: mask, until }));
        }
        Ok(())
    }

    pub(crate) fn end_pulses(&mut self) {
        while let Some(at) = self.executive.pulses.iter().position(|pulse| pulse.until <= self.now.elapsed) {
            let Pulse { output: output @ (tag, ..), bits, .. } = self.executive.pulses.remove(at);
            if self.plant.known(Some(tag)).is_ok()
                && let Err(why) = self.put_bits(output, 0, bits, false)
            {
                self.say(crate::JobNo(0), MessageKind::Alarm, format_args!("a pulse cannot be ended: {why}"));
            }
        }
    }
}
