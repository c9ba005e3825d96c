//! The instructions that C needs: whole numbers that wrap, subscripts from 0, and printf.

use tactus_bytecode::{Arg, Op, Reg, limits};

use super::{Flow, Run};
use crate::{ErrorCode, Fault, Value};

/// One conversion of printf. `style` is its flags and its letter. A precision below 0 is none.
fn formatted(style: &str, width: i32, precision: i32, item: &Value) -> Result<String, Fault> {
    let (flags, letter) = style.split_at(style.floor_char_boundary(style.len().saturating_sub(1)));
    let (signed, unsigned): (i64, u64) = match *item {
        Value::Int(value) => (value.into(), (value as u32).into()),
        Value::Long(value) => (value, value as u64),
        _ => (0, 0),
    };
    let (room, precision) = (width.unsigned_abs() as usize, usize::try_from(precision).ok());
    if room > limits::TEXT_BYTES || precision.is_some_and(|it| it > limits::TEXT_BYTES && letter != "s") {
        return Err(Fault::new(ErrorCode::Limit, format!("a field of printf is wider than {}", limits::TEXT_BYTES)));
    }
    let is_marked = flags.contains('#') && unsigned != 0;
    let (prefix, mut body) = match (letter, item) {
        ("s", Value::Text(text)) => ("", text[..text.floor_char_boundary(precision.unwrap_or(usize::MAX))].to_owned()),
        ("c", _) => ("", char::from(unsigned as u8).to_string()),
        ("u", _) => ("", unsigned.to_string()),
        ("o", _) => ("", format!("{}{unsigned:o}", if is_marked { "0" } else { "" })),
        ("x", _) => (if is_marked { "0x" } else { "" }, format!("{unsigned:x}")),
        ("X", _) => (if is_marked { "0X" } else { "" }, format!("{unsigned:X}")),
        _ if signed < 0 => ("-", signed.unsigned_abs().to_string()),
        _ => (["+", " "].into_iter().find(|sign| flags.contains(sign)).unwrap_or(""), signed.to_string()),
    };
    let is_left = width < 0 || flags.contains('-');
    if !matches!(letter, "s" | "c") {
        let zeros = (flags.contains('0') && !is_left).then(|| room.saturating_sub(prefix.len()));
        body.retain(|_| unsigned != 0 || precision != Some(0));
        body.insert_str(0, &"0".repeat(precision.or(zeros).unwrap_or(0).saturating_sub(body.len())));
    }
    let padding = " ".repeat(room.saturating_sub(prefix.len() + body.len()));
    Ok(if is_left { [prefix, &body, &padding] } else { [&padding, prefix, &body] }.concat())
}

impl Run<'_> {
    fn characters(&self, array: Arg, row: i32, len: usize) -> Result<Value, Fault> {
        let mut bytes = Vec::new();
        let before = (row.max(1) as usize - 1).saturating_mul(len);
        for item in self.values(&[array]).skip(before).take(len.min(limits::TEXT_BYTES / 3)) {
            match item? {
                Value::Int(byte) if byte != 0 => bytes.push(byte as u8),
                _ => break,
            }
        }
        Ok(Value::Text((*String::from_utf8_lossy(&bytes)).into()))
    }

    pub(super) fn as_in_c(&mut self, op: &Op) -> Result<Flow, Fault> {
        let (int, long) = (|reg: Reg| self.word(reg) as i32, |reg: Reg| self.word(reg) as i64);
        let word = |value: i32| u64::from(value as u32);
        let no_result = |b: i64| if b == 0 { Fault::division_by_zero() } else { Fault::overflow() };
        let (to, result) = match *op {
            Op::OnInts { to, how, a, b } => {
                (to, word(how.on_ints(int(a), int(b)).ok_or_else(|| no_result(int(b).into()))?))
            }
            Op::OnLongs { to, how, a, b } => {
                (to, how.on_longs(long(a), long(b)).ok_or_else(|| no_result(long(b)))? as u64)
            }
            Op::Widen { to, from, signed } => (to, if signed { i64::from(int(from)) as u64 } else { word(int(from)) }),
            Op::Narrow { to, from } => (to, word(int(from))),
            Op::Index { to, i, len } if (int(i) as u32) < len => (to, word(int(i).wrapping_add(1))),
            Op::Index { i, len, .. } => {
                let text = format!("the subscript {} is outside 0 to {}", int(i), i64::from(len) - 1);
                return Err(Fault::new(ErrorCode::Subscript, text));
            }
            Op::GetSignal { to, n } => {
                let value = self.machine.signal_for_c(self.program, n);
                (to, word(value.ok_or_else(|| Fault::new(ErrorCode::Value, "the net has no such signal"))?))
            }
            Op::Characters { to, array, row, len } => {
                return self.write(to, self.characters(array, int(row), len as usize)?).map(|()| Flow::Go);
            }
            Op::Format { style, width, precision, item } => {
                let style = self.read(style)?.into_text();
                let text = formatted(&style, self.whole(width)?, self.whole(precision)?, &self.read(item)?)?;
                return self.output(&text).map(|()| Flow::Go);
            }
            _ => unreachable!("{} is not an instruction for C", op.opcode().spec().name),
        };
        self.set_word(to, result);
        Ok(Flow::Go)
    }
}
