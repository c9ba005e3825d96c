//! A simulation as a VCD file: every tag, and every variable of a net, as it is after each beat.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use tactus_bytecode::Attribute;
use tactus_bytecode::net::{Signal, SignalType};
use tactus_vm::{Machine, TagId};
use vcd::{IdCode, TimescaleUnit, Value, VarType};

/// Of 24 bytes each. They are kept until the end, as a load may bring variables that the header must have.
const MOST_CHANGES: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Bit,
    Int,
    Real,
    /// A clock.
    Event,
}

#[derive(Clone, Copy)]
enum Source {
    Tag(TagId, Attribute),
    Signal(Signal),
}

#[derive(Default)]
pub(crate) struct Waveform {
    /// Each trace's number, by its scope, name and form; and by number, its last value.
    traces: HashMap<(String, String, Form), usize>,
    last: Vec<Option<f64>>,
    /// Those of the program with this serial number.
    sources: Vec<(usize, Source)>,
    serial: Option<u64>,
    changes: Vec<(u64, usize, f64)>,
    end: u64,
}

impl Waveform {
    fn find_sources(&mut self, machine: &Machine) {
        let tags = machine.plant.names().iter().map(|(id, spec)| {
            let form = if machine.plant.tag(id).is_switch() { Form::Bit } else { Form::Real };
            ("tags", &spec.name, form, Source::Tag(id, Attribute::Mve))
        });
        let variables = machine.program().circuit.iter().flat_map(|it| &it.parts).flat_map(|part| {
            part.net.variables.iter().map(move |variable| {
                let form = match variable.ty {
                    SignalType::Bit => Form::Bit,
                    SignalType::Int => Form::Int,
                    SignalType::Clock | SignalType::Timer => Form::Event,
                };
                (&*part.name, &variable.name, form, Source::Signal(part.signal(variable.signal)))
            })
        });
        // A viewer takes a point for a step into a scope, and a space for the end of the name.
        let plain = |name: &str| name.replace(|c: char| !c.is_ascii_graphic() || matches!(c, '.' | '$'), "_");
        self.sources.clear();
        for (scope, name, form, source) in tags.chain(variables) {
            let next = self.traces.len();
            let trace = *self.traces.entry((plain(scope), plain(name), form)).or_insert(next);
            self.last.extend((trace == next).then_some((form == Form::Event).then_some(0.0)));
            self.sources.push((trace, source));
        }
    }

    pub fn sample(&mut self, machine: &Machine) {
        if self.serial.replace(machine.program().serial) != Some(machine.program().serial) {
            self.find_sources(machine);
        }
        self.end = machine.now().elapsed.0 as u64;
        for &(trace, source) in &self.sources {
            let value = match source {
                Source::Tag(tag, attribute) => machine.plant.exactly(tag, attribute),
                Source::Signal(signal) => machine.signal(signal).into(),
            };
            if self.last[trace].replace(value) != Some(value) && self.changes.len() < MOST_CHANGES {
                self.changes.push((self.end, trace, value));
            }
        }
    }

    pub fn write(self, out: impl Write) -> io::Result<()> {
        let (mut out, mut codes) = (vcd::Writer::new(out), vec![(IdCode::FIRST, Form::Bit); self.last.len()]);
        let mut scopes: BTreeMap<&str, BTreeMap<usize, (&str, Form)>> = BTreeMap::new();
        self.traces
            .iter()
            .for_each(|((scope, name, form), &at)| _ = scopes.entry(scope).or_default().insert(at, (name, *form)));
        out.timescale(1, TimescaleUnit::MS)?;
        for (scope, traces) in scopes {
            out.add_module(scope)?;
            for (at, (name, form)) in traces {
                let (kind, width) =
                    [(VarType::Wire, 1), (VarType::Integer, 32), (VarType::Real, 64), (VarType::Event, 1)]
                        [form as usize];
                codes[at] = (out.add_var(kind, width, name, None)?, form);
            }
            out.upscope()?;
        }
        out.enddefinitions()?;
        for together in self.changes.chunk_by(|a, b| a.0 == b.0) {
            out.timestamp(together[0].0)?;
            for &(_, trace, value) in together {
                match codes[trace] {
                    (code, Form::Real) => out.change_real(code, value),
                    (code, Form::Int) => {
                        out.change_vector(code, (0..32).rev().map(|bit| Value::from((value as i32) >> bit & 1 == 1)))
                    }
                    (code, form) => out.change_scalar(code, form == Form::Event || value != 0.0),
                }?;
            }
        }
        let is_full = self.changes.len() == MOST_CHANGES;
        self.changes.last().filter(|last| last.0 < self.end && !is_full).map_or(Ok(()), |_| out.timestamp(self.end))?;
        out.flush()?;
        if is_full { Err(io::Error::other(format!("it has only the first {MOST_CHANGES} changes"))) } else { Ok(()) }
    }
}
