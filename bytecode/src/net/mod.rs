//! A net: logic that is evaluated when its inputs change, and not by a job. It is part of format 1 of the module.
//!
//! Every node has a whole number as its value. A clocked function is a [`Master`] for each of its inputs, and a
//! [`NodeKind::Slave`] that they act on when their clocks tick.

pub(crate) mod listing;

use serde::{Deserialize, Serialize};

use crate::{Line, Span};

/// Of TX0.1 to TX0.7.
pub const PERIODS_US: [i64; 7] = [100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 60_000_000];

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Net {
    pub nodes: Vec<Node>,
    pub identities: Vec<Identity>,
    pub variables: Vec<Variable>,
    /// The variables that drive the tags of their names.
    pub outputs: Vec<u32>,
    /// What `GetSignal` numbers.
    pub read_by_c: Vec<Signal>,
    /// The routines, among the module's sequences, that run when it starts and when it ends.
    pub ends: [Option<u32>; 2],
    /// Where the source names each variable, in order.
    pub uses: Vec<(Span, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signal {
    pub node: u32,
    /// Then it is 1 while the node is 0, and else 0.
    pub inverted: bool,
}

impl Signal {
    pub fn of(node: u32) -> Signal {
        Signal { node, inverted: false }
    }

    #[inline(always)]
    pub fn read(self, values: &[i32]) -> i32 {
        let value = values[self.node as usize];
        std::hint::select_unpredictable(self.inverted, i32::from(value == 0), value)
    }
}

/// Of a bit.
impl std::ops::Not for Signal {
    type Output = Signal;

    fn not(self) -> Signal {
        Signal { inverted: !self.inverted, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SignalType {
    Bit,
    Int,
    Clock,
    Timer,
}

impl SignalType {
    pub fn is_value(self) -> bool {
        matches!(self, SignalType::Bit | SignalType::Int)
    }
}

impl std::fmt::Display for SignalType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["bit", "int", "clock", "timer"][*self as usize])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    /// One in a function block has the path to its call before it, with `/` between.
    pub name: String,
    pub ty: SignalType,
    pub signal: Signal,
    /// It is defined here, and not merely named.
    pub own: bool,
    /// Its assignment, or else its first mention.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    pub kind: NodeKind,
    /// Of one that has state, or is a function block's variable: a load knows it by this.
    pub identity: Option<u32>,
    pub line: Line,
}

/// A definition, a call in that, and so on. Among those within the same one, it is after a load the one with its
/// first key, or failing that its second. If its keys differ, its place will do too, where that leaves no doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Identity {
    /// An earlier one.
    pub within: Option<u32>,
    pub keys: [u64; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NodeKind {
    Constant(i32),
    /// Another name for a signal. It is gone once the net is linked.
    Alias(Signal),
    /// Another module's variable, or a tag.
    Outside(String, SignalType),
    /// 0 while the net starts, and then 1.
    Started,
    /// A square wave, by its place in [`PERIODS_US`].
    Time(u8),
    /// A field of the module's data block.
    Data(String, SignalType),
    Gate(Gate, Vec<Signal>),
    /// The first, unless just one of the others is on: the second makes it 1, and the third 0.
    Force([Signal; 3]),
    /// What a routine makes of these.
    Compute(u32, Vec<Signal>),
    Slave,
    Clock(Pace),
    /// A timer, and how many of its ticks to wait for.
    Delayed([Signal; 2]),
    Master(Master),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Gate {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pace {
    /// iClock, which ticks whenever the logic has settled.
    Immediate,
    Clock,
    /// A delay below 1, and an input that goes off, wait only for iClock.
    Timer,
    /// They wait for one tick.
    Timer1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Master {
    pub action: Action,
    pub input: Signal,
    pub clock: Signal,
}

/// What a master does at its clock's tick, and what makes it wait for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Action {
    /// While its input differs from the slave, and `hold` is off: the slave takes the input.
    Take { slave: u32, hold: Signal, is_bit: bool },
    /// When its input comes on, or if `level` while it is on: the slave takes this value.
    Put { slave: u32, value: i32, level: bool },
    /// When its input comes on: this clock ticks.
    Pulse(u32),
    /// When its input comes on. Its own value is 1 while it waits.
    Rise,
    /// While its input differs from what it was at the last tick. Its own value is 1 while it waits.
    Change,
    /// The routine is given the input.
    Run { routine: u32, on: Trigger },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trigger {
    Rise,
    /// Of a bit. A timer delays only the rise.
    Edge,
    Change,
}

impl Action {
    /// The node that it acts on.
    pub fn target(self) -> Option<u32> {
        match self {
            Action::Take { slave: node, .. } | Action::Put { slave: node, .. } | Action::Pulse(node) => Some(node),
            Action::Rise | Action::Change | Action::Run { .. } => None,
        }
    }
}

impl NodeKind {
    /// Every signal that it names.
    pub fn inputs(&self) -> impl Iterator<Item = Signal> {
        let (listed, others): (&[Signal], [Option<Signal>; 3]) = match self {
            NodeKind::Alias(signal) => (std::slice::from_ref(signal), [None; 3]),
            NodeKind::Gate(_, inputs) | NodeKind::Compute(_, inputs) => (inputs, [None; 3]),
            NodeKind::Force(inputs) => (inputs, [None; 3]),
            NodeKind::Delayed(inputs) => (inputs, [None; 3]),
            &NodeKind::Master(Master { action, input, clock }) => (
                &[],
                [Some(input), Some(clock), if let Action::Take { hold, .. } = action { Some(hold) } else { None }],
            ),
            _ => (&[], [None; 3]),
        };
        listed.iter().copied().chain(others.into_iter().flatten())
    }
}

/// An I or Q address, such as IX0.7 or QW2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub is_output: bool,
    /// 1, 8, 16 or 32.
    pub bits: u32,
}

impl Address {
    pub fn of(name: &str) -> Option<Address> {
        let is_number =
            |digits: &[u8]| matches!(digits, [b'0'] | [b'1'..=b'9', ..]) && digits.iter().all(u8::is_ascii_digit);
        let (direction, bits, number) = match name.as_bytes() {
            [direction, b'X', number @ .., b'.', b'0'..=b'7'] => (direction, 1, number),
            [direction, b'B', number @ ..] => (direction, 8, number),
            [direction, b'W', number @ ..] => (direction, 16, number),
            [direction, b'L', number @ ..] => (direction, 32, number),
            _ => return None,
        };
        (matches!(direction, b'I' | b'Q') && is_number(number))
            .then_some(Address { is_output: *direction == b'Q', bits })
    }

    pub fn ty(self) -> SignalType {
        if self.bits == 1 { SignalType::Bit } else { SignalType::Int }
    }

    /// The part of a value that fits. A byte has no sign, and the others have.
    pub fn cut(self, value: i32) -> i32 {
        match self.bits {
            8 => (value as u8).into(),
            16 => (value as i16).into(),
            _ => value,
        }
    }
}
