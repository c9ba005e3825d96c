//! Process input and output through the plant file's numbered ports. A call moves all of its values, or none.

use tactus_bytecode::{Arg, Attribute, Service};

use super::association::truncated;
use super::executive::{Rejection, Served};
use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::ports::Port;
use crate::{Millis, TagId, Value};

impl<'a> Run<'a> {
    /// That of value `n`, from 0.
    fn port(&self, call: Service, with: &[Arg], n: u32) -> Served<&'a Port> {
        let number = match call {
            Service::AnalogInSequence => self.given_whole(with, 1)?.checked_add_unsigned(n),
            _ => Some(self.given_item(with, 1, n)?),
        };
        Ok(number.and_then(|number| self.program.ports.get(&number)).ok_or(Rejection::Unknown)?)
    }

    /// With the bit of the word that each is, if it is one.
    fn tags_of(&self, port: &Port, n: usize) -> Served<(TagId, Option<usize>)> {
        let tag = *self.machine.plant.names().current.get(&port.tags[n]).ok_or(Rejection::Unknown)?;
        Ok((tag, (port.tags.len() > 1 || self.machine.plant.tag(tag).is_switch()).then_some(n % 32)))
    }

    fn sense_port(&self, port: &Port) -> Served<i32> {
        (0..port.tags.len()).try_fold(0, |word, n| {
            let ((tag, bit), plant) = (self.tags_of(port, n)?, &self.machine.plant);
            let attribute =
                port.attribute.unwrap_or(if plant.tag(tag).is_switch() { Attribute::Opn } else { Attribute::Mve });
            plant.get(tag, attribute).or(Err(Rejection::State))?;
            (!plant.tag(tag).is_bad()).then_some(()).ok_or(Rejection::Device)?;
            Ok(match (plant.exactly(tag, attribute), bit) {
                (value, Some(bit)) => word | i32::from(value != 0.0) << bit,
                (value, None) => truncated((value * port.scale).round()).ok_or(Rejection::Value)?,
            })
        })
    }

    /// Sets the bits of `mask`. With `until`, they are cleared again then.
    fn drive_port(&mut self, port: &Port, value: i32, mask: i32, until: Option<Millis>, trial: bool) -> Served {
        for n in 0..port.tags.len() {
            let ((tag, bit), attribute) = (self.tags_of(port, n)?, port.attribute.unwrap_or(Attribute::Val));
            let (value, mask) = bit.map_or((value, mask), |bit| (value >> bit & 1, -(mask >> bit & 1)));
            if mask != 0 {
                let scale = if bit.is_some() { 1.0 } else { port.scale };
                self.machine
                    .drive_bits((tag, attribute, scale), value, mask, until, trial)
                    .or(Err(Rejection::State))?;
            }
        }
        Ok(())
    }

    pub(super) fn serve_ports(&mut self, call: Service, with: &[Arg], fuel: &mut i64) -> Served<Flow> {
        let count =
            u32::try_from(self.given_whole(with, 0)?).ok().filter(|&count| count > 0).ok_or(Rejection::Value)?;
        self.argument(with, 2, count - 1)?;
        *fuel -= i64::from(count);
        if let Service::AnalogInSequence | Service::AnalogIn | Service::DigitalIn = call {
            let mut values = std::mem::take(&mut self.machine.scratch.values);
            let read = (0..count)
                .try_for_each(|n| self.sense_port(self.port(call, with, n)?).map(|it| values.push(Value::Int(it))));
            let done = read.and_then(|()| Ok(self.give(with, 2, values.iter().cloned())?));
            values.clear();
            self.machine.scratch.values = values;
            return done.map(|()| Flow::Go);
        }
        let length = (call == Service::Pulse)
            .then(|| self.given_whole(with, 3))
            .transpose()?
            .map(|counts| Millis(counts.into()));
        length.is_none_or(|length| length > Millis::ZERO).then_some(()).ok_or(Rejection::Value)?;
        let (until, mut is_bad) = (length.map(|length| self.machine.now.elapsed + length), false);
        for (trial, n) in [true, false].into_iter().flat_map(|trial| (0..count).map(move |n| (trial, n))) {
            let (port, value) = (self.port(call, with, n)?, self.given_item(with, 2, n)?);
            let (value, mask) = match call {
                Service::Latch => (value, self.given_item(with, 3, n)?),
                Service::Pulse => (value, value),
                _ if port.tags.len() == 1 && self.tags_of(port, 0)?.1.is_some() => ((value != 0).into(), -1),
                _ => (value, -1),
            };
            self.drive_port(port, value, mask, until, trial)?;
            is_bad |= (0..port.tags.len())
                .any(|n| self.tags_of(port, n).is_ok_and(|(tag, _)| self.machine.plant.tag(tag).is_bad()));
        }
        match length {
            // The command stands, and goes out when the device is back: it may be the one that makes the plant safe.
            _ if is_bad => Err(Rejection::Device.into()),
            Some(length) => Ok(self.wait(Wait::Delay(self.clock() + length))),
            None => Ok(Flow::Go),
        }
    }
}
