//! The built-in functions, as masters and slaves.

use tactus_bytecode::net::{Action, Gate, Master, NodeKind, Pace, Signal, SignalType};

use super::Path;
use super::arguments::Slot;
use crate::ic::ast::Call;
use crate::ic::lower::Lower;
use crate::report::{Origin, Outcome};

const BIT: Slot = Slot::Value(SignalType::Bit);
const INT: Slot = Slot::Value(SignalType::Int);
const CLOCK: Slot = Slot::Clock;
const ONE: &[Slot] = &[BIT, CLOCK];
const TWO: &[Slot] = &[BIT, CLOCK, BIT, CLOCK];

/// Its name, its result, its forms, and those in words.
type BuiltIn = (&'static str, SignalType, &'static [&'static [Slot]], &'static str);

pub(super) const ALL: [BuiltIn; 18] = [
    ("LATCH", SignalType::Bit, &[&[BIT, BIT]], "(set, reset), and no clock"),
    ("FORCE", SignalType::Bit, &[&[BIT, BIT, BIT]], "(input, on, off), and no clock"),
    ("D", SignalType::Bit, &[ONE], "(input, clock)"),
    ("DR", SignalType::Bit, &[TWO], "(input, reset, clock)"),
    ("DSR", SignalType::Bit, &[&[BIT, CLOCK, BIT, CLOCK, BIT, CLOCK]], "(input, set, reset, clock)"),
    ("SH", SignalType::Int, &[&[INT, CLOCK]], "(input, clock)"),
    ("SHR", SignalType::Int, &[&[INT, CLOCK, BIT, CLOCK]], "(input, reset, clock)"),
    ("SHSR", SignalType::Int, &[&[INT, CLOCK, BIT, CLOCK, BIT, CLOCK]], "(input, set, reset, clock)"),
    ("SR", SignalType::Bit, &[TWO], "(set, reset, clock)"),
    ("SRX", SignalType::Bit, &[TWO], "(set, reset, clock)"),
    ("JK", SignalType::Bit, &[TWO], "(set, reset, clock)"),
    ("SRT", SignalType::Bit, &[ONE, TWO], "(set, timer, delay) or (set, reset, timer, delay)"),
    ("RISE", SignalType::Bit, &[ONE], "(input, clock)"),
    ("FALL", SignalType::Bit, &[ONE], "(input, clock)"),
    ("CHANGE", SignalType::Bit, &[&[INT, CLOCK]], "(input, clock)"),
    ("CLOCK", SignalType::Clock, &[ONE, TWO], "(input, clock) or (input, input, clock)"),
    ("TIMER", SignalType::Timer, &[ONE, TWO], "(input, clock) or (input, input, clock)"),
    ("TIMER1", SignalType::Timer, &[ONE, TWO], "(input, clock) or (input, input, clock)"),
];

fn named(name: &str) -> Option<&'static BuiltIn> {
    ALL.iter().find(|(own, ..)| *own == name)
}

pub(super) fn gives(name: &str) -> Option<SignalType> {
    named(name).map(|(_, ty, ..)| *ty)
}

impl Lower<'_> {
    pub(super) fn master(
        &mut self,
        action: Action,
        input: Signal,
        clock: Signal,
        path: &Path,
        origin: Origin,
    ) -> Signal {
        self.node(NodeKind::Master(Master { action, input, clock }), Some(path), origin)
    }

    fn gate(&mut self, gate: Gate, inputs: [Signal; 2], origin: Origin) -> Signal {
        self.node(NodeKind::Gate(gate, inputs.into()), None, origin)
    }

    /// `given` has each input followed by its clock.
    fn flip_flop(
        &mut self,
        name: &str,
        given: &[Signal],
        pulse: Option<Signal>,
        path: &Path,
        origin: Origin,
    ) -> Signal {
        let output = self.node(NodeKind::Slave, Some(path), origin);
        let (slave, is_bit, has_data) =
            (output.node, !name.starts_with("SH"), name.starts_with('D') || name.starts_with("SH"));
        let (mut inputs, one) = (given.as_chunks::<2>().0.to_vec(), self.fixed(1, origin));
        let data = has_data.then(|| inputs.remove(0));
        let (mut set, mut reset) = match inputs[..] {
            [reset] if has_data => (None, Some(reset)),
            _ => (inputs.first().copied(), inputs.get(1).copied()),
        };
        if let Some([input, clock]) = data {
            let hold = match (set, reset) {
                (Some([set, _]), Some([reset, _])) => self.gate(Gate::Or, [set, reset], origin),
                (_, reset) => reset.map_or(!one, |[reset, _]| reset),
            };
            self.master(Action::Take { slave, hold, is_bit }, input, clock, &path.named("data"), origin);
        }
        if let (Some([on, _]), Some([off, _]), true) = (&mut set, &mut reset, has_data || name == "SRX") {
            (*on, *off) = (self.gate(Gate::And, [*on, !*off], origin), self.gate(Gate::And, [*off, !*on], origin));
        }
        // An input of SRX that stands alone has always had its way, so it follows levels, through a load too.
        let level = has_data || matches!(name, "JK" | "SRX");
        let masters = [
            ("set", set, if is_bit { 1 } else { -1 }, level),
            ("reset", reset, 0, level),
            ("pulse", pulse.map(|clock| [one, clock]), 0, true),
        ];
        for (role, given, value, level) in masters {
            given.map(|[input, clock]| {
                self.master(Action::Put { slave, value, level }, input, clock, &path.named(role), origin)
            });
        }
        output
    }

    pub(super) fn built_in(&mut self, call: &Call, origin: Origin) -> Outcome<Signal> {
        let &(name, _, forms, takes) = named(&call.name.text).expect("it is built in");
        let (path, mut arguments) = (self.net.owner.call(call), &call.arguments[..]);
        let mut last_clock = None;
        if name == "SRT" {
            let length = [2, 1, 0].into_iter().find(|&it| {
                arguments.len() > it && self.fitted(&arguments[arguments.len() - it..], &[CLOCK]).is_some()
            });
            (arguments, last_clock) = length.map_or((arguments, None), |it| {
                (&arguments[..arguments.len() - it], Some(&arguments[arguments.len() - it..]))
            });
        }
        let given = self.bind(call, arguments, forms, takes)?;
        let pulse =
            last_clock.map(|it| if it.is_empty() { Ok(self.i_clock(origin)) } else { self.clock(it) }).transpose()?;
        let pace = match name {
            "FORCE" => return Ok(self.node(NodeKind::Force([given[0], given[1], given[2]]), None, origin)),
            "LATCH" => {
                let itself = Signal::of(self.net.nodes.len() as u32);
                return Ok(self.node(NodeKind::Force([itself, given[0], given[1]]), Some(&path), origin));
            }
            "RISE" => return Ok(self.master(Action::Rise, given[0], given[1], &path, origin)),
            "FALL" => return Ok(self.master(Action::Rise, !given[0], given[1], &path, origin)),
            "CHANGE" => return Ok(self.master(Action::Change, given[0], given[1], &path, origin)),
            "CLOCK" => Pace::Clock,
            "TIMER" => Pace::Timer,
            "TIMER1" => Pace::Timer1,
            _ => return Ok(self.flip_flop(name, &given, pulse, &path, origin)),
        };
        let output = self.node(NodeKind::Clock(pace), Some(&path), origin);
        for (&[input, clock], role) in given.as_chunks().0.iter().zip(["first", "second"]) {
            self.master(Action::Pulse(output.node), input, clock, &path.named(role), origin);
        }
        Ok(output)
    }
}
