//! Turns the table in `generated.rs` into the instruction types. The codec, the verifier, the
//! disassembler and the binder all work from that table, and name few instructions themselves.

use crate::{Form, Op, Operand, OperandKind, Pc, Resumption};

/// What `opcodes.toml` says of one instruction.
#[derive(Debug)]
pub struct Spec {
    pub name: &'static str,
    pub operands: &'static [OperandKind],
    pub ends_phase: bool,
}

macro_rules! instructions {
    ($($(#[$doc:meta])* $number:literal $name:ident $ends_phase:literal { $($field:ident: $type:ty = $kind:ident),* })*) => {
        /// One instruction.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Op { $($(#[$doc])* $name { $($field: $type),* }),* }

        /// An instruction without its operands. Its value is its first byte in a module file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        pub enum Opcode { $($name = $number),* }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$name),*];

            pub fn from_byte(byte: u8) -> Option<Opcode> {
                match byte { $($number => Some(Opcode::$name),)* _ => None }
            }

            pub fn spec(self) -> &'static Spec {
                match self {$(
                    Opcode::$name => &Spec {
                        name: stringify!($name),
                        operands: &[$(OperandKind::$kind),*],
                        ends_phase: $ends_phase,
                    },
                )*}
            }
        }

        impl Op {
            pub fn opcode(&self) -> Opcode {
                match self { $(Op::$name { .. } => Opcode::$name),* }
            }

            /// The operands, in the order of [`Spec::operands`].
            pub fn operands(&self) -> Vec<Operand> {
                match self { $(Op::$name { $($field),* } => vec![$($field.operand()),*]),* }
            }

            /// The inverse of [`Op::operands`]. `None` if an operand is missing or does not fit.
            pub fn assemble(opcode: Opcode, operands: impl IntoIterator<Item = Operand>) -> Option<Op> {
                let mut operands = operands.into_iter();
                Some(match opcode {
                    $(Opcode::$name => Op::$name { $($field: <$type>::from_operand(operands.next()?)?),* }),*
                })
            }
        }
    };
}

pub(crate) use instructions;

impl Op {
    /// Each operand with its kind.
    pub fn kinds_and_operands(&self) -> impl Iterator<Item = (OperandKind, Operand)> + use<> {
        self.opcode().spec().operands.iter().copied().zip(self.operands())
    }

    /// The same instruction with each register, index and jump passed through `change`.
    pub fn map_indexes(&self, mut change: impl FnMut(OperandKind, u32) -> u32) -> Option<Op> {
        let operands = self.kinds_and_operands().map(|(kind, operand)| match operand {
            Operand::Index(index) => Operand::Index(change(kind, index)),
            other => other,
        });
        Op::assemble(self.opcode(), operands)
    }

    /// Where it may jump to.
    pub fn target(&self) -> Option<Pc> {
        let position = self.opcode().spec().operands.iter().position(|kind| kind.form() == Form::Jump)?;
        match self.operands()[position] {
            Operand::Index(index) => Some(Pc(index)),
            _ => None,
        }
    }

    /// Whether the instruction after it can run next.
    pub fn falls_through(&self) -> bool {
        use Op::*;
        let jumps = matches!(self, Jump { .. } | Loop { .. } | Again { .. } | Goto { .. } | JumpTo { .. });
        let leaves = matches!(self, Resume { how: Resumption::Return | Resumption::Decline, .. });
        !jumps && !leaves && !matches!(self, Return {} | StopModule {} | Unhandled { .. } | Raise { mild: false, .. })
    }

    /// Whether it counts against the phase budget.
    pub fn counts_a_turn(&self) -> bool {
        let Spec { operands, ends_phase, .. } = self.opcode().spec();
        matches!(self, Op::Call { .. } | Op::JumpTo { .. } | Op::Unhandled { .. } | Op::Resume { .. })
            || matches!(self, Op::CallNamed { .. })
            || (!ends_phase && operands.contains(&OperandKind::Target))
    }
}
