//! The nets: logic that is evaluated when its inputs change. They settle once in each beat, after the jobs and the
//! loops, and before the outputs go out.

mod agenda;
mod carry;
mod circuit;
mod clocks;
mod effects;
mod forms;
mod link;
mod matching;
mod saved;
mod settle;

use std::sync::Arc;

use tactus_bytecode::net::{Signal, SignalType};

use crate::{Foreign, Generation, Happened, Machine, MessageKind, Millis, Program, Value};
use agenda::Agenda;
pub use carry::NetChange;
pub use circuit::{Circuit, Output, Part};
use clocks::Waiting;
pub use effects::{Edge, Effect, Site};
pub use link::{Draft, NoClock, Source};
pub(crate) use saved::{NetChanges, SavedNet};
use settle::Mode;

/// Edges of the time inputs that one beat makes up for, after beats were missed.
const MOST_TIME_STEPS: i64 = 200;

/// The values of a [`Circuit`].
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    /// By unit.
    values: Vec<i32>,
    /// By master; and by clock, the masters that wait for it.
    masters: Vec<Waiting>,
    lists: Vec<Vec<u32>>,
    /// The units to evaluate, those that are left for the next beat, and the outputs to send.
    agenda: Agenda,
    put_off: Agenda,
    sending: Agenda,
    /// The masters whose clock has just ticked.
    firing: Vec<u32>,
    /// By unit: how often it has changed, counted from `first_turn`.
    turns: Vec<u64>,
    first_turn: u64,
    /// By unit: its routine faulted the last time.
    faulty: Vec<bool>,
    /// By unit, in a load: it keeps the value that it holds until the rest of its loop has been worked out.
    frozen: Vec<bool>,
    /// By part: the generation that brought it.
    generations: Vec<Generation>,
    /// How long it has run, in microseconds.
    elapsed: i64,
    started: bool,
    /// A unit that would not settle in this beat, and whether that has been said.
    restless: Option<u32>,
    oscillating: bool,
    /// Every input is to be read, and every output sent.
    pub refresh: bool,
    /// Something outside the net may have written its data.
    pub data_written: bool,
    /// The part whose routine is running.
    running: u32,
    /// The last checkpoint has its values as they are.
    saved: bool,
}

impl State {
    /// With all the room that it will need.
    fn of(circuit: &Circuit) -> State {
        let (units, masters) = (circuit.units.len(), circuit.masters.len());
        let mut waiting = vec![0; circuit.clocks.len()];
        circuit.masters.iter().for_each(|master| waiting[master.clock as usize] += 1);
        waiting[0] = masters;
        let mut state = State {
            values: circuit
                .units
                .iter()
                .map(|unit| if let circuit::Work::Constant(it) = unit.work { it } else { 0 })
                .collect(),
            masters: vec![Waiting::default(); masters],
            lists: waiting.into_iter().map(Vec::with_capacity).collect(),
            agenda: Agenda::for_numbers_below(units),
            put_off: Agenda::for_numbers_below(units),
            sending: Agenda::for_numbers_below(circuit.outputs.len()),
            firing: Vec::with_capacity(masters),
            turns: vec![0; units],
            faulty: vec![false; units],
            frozen: vec![false; units],
            generations: vec![Generation::default(); circuit.parts.len()],
            refresh: true,
            ..State::default()
        };
        (0..units as u32).for_each(|unit| state.agenda.add(unit));
        state
    }

    /// And has those that read it evaluated, if that is a change.
    #[inline(always)]
    fn set(&mut self, circuit: &Circuit, unit: u32, value: i32) {
        if std::mem::replace(&mut self.values[unit as usize], value) != value {
            let followers = &circuit.units[unit as usize].followers;
            circuit.followers[followers.start as usize..followers.end as usize]
                .iter()
                .for_each(|&it| self.agenda.add(it));
            self.saved = false;
        }
    }

    fn set_times(&mut self, circuit: &Circuit, time: i64) {
        circuit.times.iter().for_each(|&(unit, half)| self.set(circuit, unit, (time / half % 2) as i32));
    }
}

/// All that stays the same while the net is evaluated.
struct Around<'a> {
    program: &'a Program,
    circuit: &'a Circuit,
    foreign: &'a mut dyn Foreign,
}

impl Machine {
    /// Of a signal of the circuit. That of a clock counts its ticks.
    pub fn signal(&self, signal: Signal) -> i32 {
        signal.read(&self.net.values)
    }

    /// What the net gives one of its outputs.
    pub fn output(&self, output: &Output) -> i32 {
        self.net.values[output.unit as usize]
    }

    /// Whether the net has something to do in the next beat, though no input changes.
    pub fn net_is_due(&self) -> bool {
        self.program.circuit.is_some() && !self.plant.is_paused() && (self.net.refresh || self.net.data_written)
    }

    /// For `GetSignal`.
    pub(crate) fn signal_for_c(&self, program: &Program, n: u32) -> Option<i32> {
        let part = program.circuit.as_ref()?.parts.get(self.net.running as usize)?;
        Some(self.signal(part.signal(*part.net.read_by_c.get(n as usize)?)))
    }

    fn read_tag(&mut self, circuit: &Circuit, reading: &circuit::Reading) {
        let number = self.plant.exactly(reading.tag, reading.attribute);
        let value = if reading.ty == SignalType::Bit { (number != 0.0).into() } else { number.round() as i32 };
        self.net.set(circuit, reading.unit, value);
    }

    fn read_cells(&mut self, circuit: &Circuit, cells: impl Iterator<Item = u32>) {
        for (unit, cell) in cells.map(|at| circuit.cells[at as usize]) {
            if let Some(Value::Int(value)) = self.cell(cell) {
                self.net.set(circuit, unit, value);
            }
        }
    }

    fn read_all(&mut self, circuit: &Circuit) {
        circuit.readings.iter().for_each(|reading| self.read_tag(circuit, reading));
        self.read_cells(circuit, 0..circuit.cells.len() as u32);
    }

    fn read_changes(&mut self, Around { program, circuit, .. }: &Around<'_>) {
        for at in 0.. {
            let Some(tag) = self.plant.lately_touched(at) else { break };
            if let Some(&[first, end]) = circuit.readings_by_tag.get(tag.index()..tag.index() + 2) {
                circuit.readings[first as usize..end as usize]
                    .iter()
                    .for_each(|reading| self.read_tag(circuit, reading));
            }
        }
        match std::mem::take(&mut self.net.data_written) {
            true => self.read_cells(circuit, 0..circuit.cells.len() as u32),
            false => self.read_cells(circuit, program.shared_cells.iter().copied()),
        }
    }

    /// Runs a part's first routine, or its last.
    fn run_end(&mut self, around: &mut Around<'_>, part: usize, which: usize) {
        let part = &around.circuit.parts[part];
        part.net.ends[which]
            .into_iter()
            .for_each(|routine| _ = self.compute(around, part.first_routine + routine, None, &[]));
    }

    fn start_net(&mut self, around: &mut Around<'_>) {
        let circuit = around.circuit;
        self.net.started = true;
        self.read_all(circuit);
        (0..circuit.parts.len()).for_each(|part| self.run_end(around, part, 0));
        self.net.owe_runs(circuit, |_| true);
        self.settle(around, Mode::Cold);
    }

    pub(crate) fn run_net(&mut self, interval: Millis, foreign: &mut dyn Foreign) {
        let Some(program) = self.program.circuit.is_some().then(|| Arc::clone(&self.program)) else { return };
        let Some(circuit) = program.circuit.as_deref() else { return };
        let around = &mut Around { program: &program, circuit, foreign };
        if !self.net.started {
            self.start_net(around);
        }
        while let Some(unit) = self.net.put_off.take_lowest() {
            self.net.agenda.add(unit);
        }
        if std::mem::take(&mut self.net.refresh) {
            self.read_all(circuit);
            circuit.parts.iter().flat_map(|part| &part.started).for_each(|&unit| self.net.set(circuit, unit, 1));
            (0..circuit.outputs.len() as u32).for_each(|output| self.net.sending.add(output));
        }
        self.read_changes(around);
        self.settle(around, Mode::Running);

        let (before, now) = (self.net.elapsed, self.net.elapsed.saturating_add(interval.0.saturating_mul(1_000)));
        self.net.elapsed = now;
        if let Some(step) = circuit.times.iter().map(|(_, half)| *half).min() {
            for count in (before / step + 1).max(now / step - MOST_TIME_STEPS)..=now / step {
                self.net.set_times(circuit, count * step);
                self.settle(around, Mode::Running);
            }
        }
        while let Some(output) = self.net.sending.take_lowest().map(|at| &circuit.outputs[at as usize]) {
            self.plant.put_whole(output.tag, self.output(output));
        }
        self.report_oscillation(circuit);
    }

    /// When the controller stops.
    pub fn end_nets(&mut self, foreign: &mut dyn Foreign) {
        let program = Arc::clone(&self.program);
        if let Some(circuit) = program.circuit.as_deref().filter(|_| self.net.started && !self.plant.is_paused()) {
            let around = &mut Around { program: &program, circuit, foreign };
            (0..circuit.parts.len()).for_each(|part| self.run_end(around, part, 1));
        }
    }

    /// An alarm that ends a trial of that part.
    fn net_alarm(&mut self, circuit: &Circuit, part: usize, text: std::fmt::Arguments<'_>) {
        let (kind, idents) = (
            MessageKind::Fault { newest: self.net.generations[part] },
            [circuit.parts[part].ident.clone(), Default::default()],
        );
        self.outbox.push(
            self.now,
            None,
            Happened::Message { kind, priority: crate::machine::ALARM_PRIORITY, idents },
            text,
        );
    }

    fn report_oscillation(&mut self, circuit: &Circuit) {
        let restless = self.net.restless.take();
        match (restless, std::mem::replace(&mut self.net.oscillating, restless.is_some())) {
            (Some(unit), false) => {
                let (part, line) = circuit.origin(unit);
                let Part { name, module, .. } = &circuit.parts[part];
                let file = &module.files[line.file as usize].name;
                let text =
                    format_args!("the net {name} oscillates at {file}:{}: its value there does not settle", line.line);
                self.net_alarm(circuit, part, text);
            }
            (None, true) => {
                let what = Happened::Message { kind: MessageKind::Notice, priority: 0, idents: Default::default() };
                self.outbox.push(self.now, None, what, format_args!("the nets have settled again"));
            }
            _ => {}
        }
    }
}
