//! Unformatted records. A file holds each as a line of hexadecimal digits, two for a byte and the lowest byte first.
//! A long sequential one has several lines, with a `+` on both sides of each break.

use std::fmt::Write;

use tactus_bytecode::{Datum, Exception};

use super::{Item, Target, Transfer};
use crate::{Fault, Text, Value};

const BYTES_IN_A_LINE: usize = 2_048;
const LONGEST: usize = 8 << 20;
pub(super) const GOES_ON: char = '+';

impl Transfer {
    pub(super) fn write_bytes(&mut self, item: Item<'_>) -> Result<(), Fault> {
        match item {
            Item::Whole(number) => self.bytes.extend(number.to_le_bytes()),
            Item::Logical(is_true) => self.bytes.extend(i32::from(is_true).to_le_bytes()),
            Item::Real(number) | Item::Part(number, _) => self.bytes.extend(number.to_le_bytes()),
            Item::Double(number) => self.bytes.extend(number.to_le_bytes()),
            Item::Characters(text) => {
                for character in text.chars() {
                    let why =
                        || format!("an unformatted record has a byte for each character, and none for {character}");
                    self.bytes.push(
                        u8::try_from(character).map_err(|_| Fault::raised(Exception::ItemAndFormat as i32, why()))?,
                    );
                }
            }
        }
        let most = if let Target::Direct { length, .. } = self.target { length } else { LONGEST };
        if self.bytes.len() > most { Err(Self::too_long(most)) } else { Ok(()) }
    }

    pub(super) fn end_bytes(&mut self) -> Result<(), Fault> {
        let mut in_a_line = BYTES_IN_A_LINE;
        if let Target::Direct { length, .. } = self.target {
            self.bytes.resize(length.min(LONGEST), 0);
            in_a_line = usize::MAX;
        }
        for (at, byte) in self.bytes.iter().enumerate() {
            if at > 0 && at % in_a_line == 0 {
                self.out.extend([GOES_ON, '\n', GOES_ON]);
            }
            _ = write!(self.out, "{byte:02X}");
        }
        self.out.push('\n');
        self.work += self.out.len();
        Ok(())
    }

    pub(super) fn supply_bytes(&mut self, line: &str) -> Result<(), Fault> {
        let (pairs, odd) = line.trim_matches(GOES_ON).as_bytes().as_chunks::<2>();
        let digit = |byte: u8| char::from(byte).to_digit(16);
        let before = self.bytes.len();
        self.bytes.extend(pairs.iter().map_while(|&[high, low]| Some((digit(high)? * 16 + digit(low)?) as u8)));
        self.needs_record = line.ends_with(GOES_ON);
        if line.starts_with(' ') {
            return Err(Fault::raised(Exception::NoSuchRecord as i32, "the record has never been written"));
        } else if self.bytes.len() - before < pairs.len() || !odd.is_empty() || self.bytes.len() > LONGEST {
            return Err(Fault::raised(Exception::BadInput as i32, "the record is not an unformatted one"));
        }
        Ok(())
    }

    pub(super) fn read_bytes(&mut self, datum: Datum, length: usize) -> Result<Value, Fault> {
        let size = match datum {
            Datum::Character => length,
            Datum::Double => 8,
            _ => 4,
        };
        let bytes = self.bytes.get(self.column..).and_then(|rest| rest.get(..size));
        let bytes = bytes.ok_or_else(|| Self::too_long(self.bytes.len()))?;
        self.column += size;
        let word = bytes.iter().take(8).rev().fold(0, |word: u64, &byte| word << 8 | u64::from(byte));
        Ok(match datum {
            Datum::Integer | Datum::Logical => Value::Int(word as i32),
            Datum::Real | Datum::Complex => Value::Num(f32::from_bits(word as u32)),
            Datum::Double if f64::from_bits(word).is_finite() => Value::Double(f64::from_bits(word)),
            Datum::Double => return Err(Exception::BadInput.into()),
            Datum::Character => {
                self.field.clear();
                self.field.extend(bytes.iter().map(|&byte| char::from(byte)));
                Value::Text(Text::default())
            }
        })
    }
}
