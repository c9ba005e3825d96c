//! Instructions as bytes: one for the opcode, then each operand as a variable-length integer.
//!
//! A NUM takes four bytes. A jump is stored as its distance in instructions. An [`Arg`] keeps its
//! variant in the low three bits, so most take one byte.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Arg, FieldRef, Form, Op, Opcode, Operand, Real, Reg};

pub(crate) fn serialize<S: Serializer>(ops: &[Op], serializer: S) -> Result<S::Ok, S::Error> {
    encode(ops).serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Op>, D::Error> {
    let bytes = Vec::<u8>::deserialize(deserializer)?;
    let (mut reader, mut ops) = (Reader(&bytes), Vec::new());
    while !reader.0.is_empty() {
        let pc = ops.len();
        ops.push(reader.op(pc).ok_or_else(|| serde::de::Error::custom(format!("instruction {pc} is malformed")))?);
    }
    Ok(ops)
}

/// How many bytes these instructions take in a module file.
pub fn code_size(ops: &[Op]) -> usize {
    encode(ops).len()
}

fn encode(ops: &[Op]) -> Vec<u8> {
    let mut writer = Writer(Vec::new());
    for (pc, op) in ops.iter().enumerate() {
        writer.0.push(op.opcode() as u8);
        for (kind, operand) in op.kinds_and_operands() {
            match operand {
                Operand::Index(to) if kind.form() == Form::Jump => writer.number(zigzag(i64::from(to) - pc as i64)),
                Operand::Index(index) => writer.number(index.into()),
                Operand::Int(value) => writer.number(zigzag(value.into())),
                Operand::Num(value) => writer.real(value),
                Operand::Arg(arg) => writer.arg(arg),
                Operand::List(args) => {
                    writer.number(args.len() as u64);
                    args.iter().for_each(|&arg| writer.arg(arg));
                }
            }
        }
    }
    writer.0
}

fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn real(&mut self, value: Real) {
        self.0.extend(value.0.to_le_bytes());
    }

    fn arg(&mut self, arg: Arg) {
        let (variant, payload): (u64, u64) = match arg {
            Arg::Var(reg) => (0, reg.0.into()),
            Arg::X(n) => (1, n.into()),
            Arg::Int(value) => (2, zigzag(value.into())),
            Arg::Num(_) => (3, 0),
            Arg::Text(index) => (4, index.into()),
            Arg::Tag(index) => (5, index.into()),
            Arg::Field(reg, _) => (6, reg.0.into()),
            Arg::Fixed(instance, _) => (7, instance.into()),
        };
        self.number(payload << 3 | variant);
        match arg {
            Arg::Num(value) => self.real(value),
            Arg::Field(_, field) | Arg::Fixed(_, field) => self.number(field.0.into()),
            _ => {}
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn op(&mut self, pc: usize) -> Option<Op> {
        let opcode = Opcode::from_byte(*self.0.split_off_first()?)?;
        let operands = opcode.spec().operands.iter().map(|kind| self.operand(kind.form(), pc));
        Op::assemble(opcode, operands.collect::<Option<Vec<Operand>>>()?)
    }

    fn operand(&mut self, form: Form, pc: usize) -> Option<Operand> {
        Some(match form {
            Form::Register | Form::Index => Operand::Index(self.index()?),
            Form::Jump => Operand::Index(unzigzag(self.number()?).checked_add(pc as i64)?.try_into().ok()?),
            Form::Int => Operand::Int(unzigzag(self.number()?).try_into().ok()?),
            Form::Num => Operand::Num(self.real()?),
            Form::Arg => Operand::Arg(self.arg()?),
            Form::List => Operand::List((0..self.number()?).map(|_| self.arg()).collect::<Option<_>>()?),
        })
    }

    fn number(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..49).step_by(7) {
            let byte = *self.0.split_off_first()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn index(&mut self) -> Option<u32> {
        self.number()?.try_into().ok()
    }

    fn real(&mut self) -> Option<Real> {
        Some(Real(f32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?)))
    }

    fn arg(&mut self) -> Option<Arg> {
        let first = self.number()?;
        let payload = first >> 3;
        Some(match first & 7 {
            0 => Arg::Var(Reg(payload.try_into().ok()?)),
            1 => Arg::X(payload.try_into().ok()?),
            2 => Arg::Int(unzigzag(payload).try_into().ok()?),
            3 => Arg::Num(self.real()?),
            4 => Arg::Text(payload.try_into().ok()?),
            5 => Arg::Tag(payload.try_into().ok()?),
            6 => Arg::Field(Reg(payload.try_into().ok()?), FieldRef(self.index()?)),
            _ => Arg::Fixed(payload.try_into().ok()?, FieldRef(self.index()?)),
        })
    }
}
