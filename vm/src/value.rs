//! Values, and how they are kept in a word.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Const, Double, Layout, Real, Type, limits};

use crate::plant::TagNames;
use crate::{ErrorCode, Fault, TagId};

/// A MESS value. A copy shares the text, so passing one about allocates nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Text(Option<Arc<String>>);

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text((!text.is_empty()).then(|| Arc::new(text.to_owned())))
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        self.0.as_ref().map_or("", |text| text)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Int(i32),
    Num(f32),
    Bits(u32),
    Tag(Option<TagId>),
    Text(Text),
    Long(i64),
    Double(f64),
}

impl Default for Value {
    fn default() -> Value {
        Value::Int(0)
    }
}

impl Value {
    pub fn ty(&self) -> Type {
        match self {
            Value::Int(_) => Type::Int,
            Value::Num(_) => Type::Num,
            Value::Bits(_) => Type::Bits,
            Value::Tag(_) => Type::Tag,
            Value::Text(_) => Type::Text,
            Value::Long(_) => Type::Long,
            Value::Double(_) => Type::Double,
        }
    }

    pub fn bit(on: bool) -> Value {
        Value::Bits(on.into())
    }

    /// What a variable starts as.
    pub fn zero(ty: Type) -> Value {
        Value::from_word(ty, 0)
    }

    /// An initial value for something of type `ty`. A tag that the plant lacks is no tag.
    pub fn from_const(value: &Const, ty: Type, tags: &TagNames) -> Value {
        match value {
            Const::Int(bits) if ty == Type::Bits => Value::Bits(*bits as u32),
            Const::Int(value) => Value::Int(*value),
            Const::Long(value) => Value::Long(*value),
            Const::Double(value) => Value::Double(value.0),
            Const::Num(value) => Value::Num(value.0),
            Const::Text(text) => Value::Text(text.as_str().into()),
            Const::Tag(key) => Value::Tag(tags.find(key)),
        }
    }

    /// A word of zeros is each type's starting value. An ANY keeps its type in the upper half.
    #[inline]
    pub(crate) fn from_word(ty: Type, word: u64) -> Value {
        let low = word as u32;
        match (ty, word >> 32) {
            (Type::Num, _) | (Type::Any, 1) => Value::Num(f32::from_bits(low)),
            (Type::Bits, _) | (Type::Any, 2) => Value::Bits(low),
            (Type::Tag, _) | (Type::Any, 3) => Value::Tag(low.checked_sub(1).map(TagId)),
            (Type::Text, _) => Value::Text(Text::default()),
            (Type::Long, _) => Value::Long(word as i64),
            (Type::Double, _) => Value::Double(f64::from_bits(word)),
            (Type::Int | Type::Any | Type::Time, _) => Value::Int(low as i32),
        }
    }

    /// A word from outside, as one that a variable of type `ty` can hold. One that could is left as it is.
    pub(crate) fn plain_word(ty: Type, word: u64, tags: &TagNames) -> u64 {
        match Value::from_word(ty, word) {
            _ if ty == Type::Time => word,
            Value::Double(value) if !value.is_finite() => 0,
            Value::Tag(tag) => Value::Tag(tag.filter(|tag| tag.index() < tags.specs.len())).word(ty),
            value => value.word(ty),
        }
    }

    /// The word for a variable of type `ty`, which must be this value's or ANY. Text is not kept in words.
    #[inline]
    pub(crate) fn word(&self, ty: Type) -> u64 {
        let (kind, low): (u64, u32) = match self {
            Value::Int(value) => (0, *value as u32),
            Value::Num(value) => (1, value.to_bits()),
            Value::Bits(bits) => (2, *bits),
            Value::Tag(tag) => (3, tag.map_or(0, |tag| tag.0 + 1)),
            Value::Text(_) => (0, 0),
            Value::Long(value) => return *value as u64,
            Value::Double(value) => return value.to_bits(),
        };
        if ty == Type::Any { kind << 32 | u64::from(low) } else { low.into() }
    }

    pub(crate) fn into_text(self) -> Text {
        if let Value::Text(text) = self { text } else { Text::default() }
    }

    #[cold]
    pub(crate) fn mismatch(&self, wanted: &str) -> Fault {
        Fault::new(ErrorCode::Type, format!("{wanted} is wanted here, and the value is {}", self.ty()))
    }

    /// As an assignment to a variable of type `ty` converts it.
    #[inline]
    pub fn converted(self, ty: Type) -> Result<Value, Fault> {
        match (ty, self) {
            (Type::Num, Value::Int(value)) => Ok(Value::Num(value as f32)),
            (Type::Int, Value::Num(value)) => {
                Real(value).rounded().map(Value::Int).ok_or_else(|| Fault::too_large(value))
            }
            (Type::Bits, Value::Int(value)) => Ok(Value::Bits(value as u32)),
            (Type::Any, value @ (Value::Text(_) | Value::Long(_) | Value::Double(_))) => {
                Err(value.mismatch("a number, BITS or a tag"))
            }
            (_, value) if ty == value.ty() || ty == Type::Any => Ok(value),
            (_, value) => Err(value.mismatch(&ty.to_string())),
        }
    }

    /// An INT, a NUM or a DOUBLE, exactly.
    pub fn number(&self) -> Result<f64, Fault> {
        match self {
            Value::Int(value) => Ok((*value).into()),
            Value::Num(value) => Ok((*value).into()),
            Value::Double(value) => Ok(*value),
            other => Err(other.mismatch("INT or NUM")),
        }
    }

    /// Reads what a person has typed as a value of type `ty`, or says why it is not one.
    pub fn parse(ty: Type, typed: &str, tags: &TagNames) -> Result<Value, String> {
        let text = typed.trim();
        let (value, wanted) = match ty {
            Type::Int | Type::Time => {
                (parse_whole(text).map(Value::Int), "an INT: a whole number from -2147483648 to 2147483647")
            }
            Type::Long => (text.parse().ok().map(Value::Long), "a LONG: a whole number of up to 64 bits"),
            Type::Bits => {
                let bits = text.parse().ok().or_else(|| parse_whole(text).map(|bits| bits as u32));
                (bits.map(Value::Bits), "BITS: a whole number, such as 1, OCT 17, HEX FF or BIN 101")
            }
            Type::Num => {
                let number = text.parse::<f32>().ok().filter(|number| number.is_finite());
                (number.map(Value::Num), "a NUM: a number, such as 12 or 0.5")
            }
            Type::Double => {
                let number = text.parse::<f64>().ok().filter(|number| number.is_finite()).or_else(|| parse_clock(text));
                (number.map(Value::Double), "a number, such as 12 or 0.5, or a time, such as 7:30:00")
            }
            Type::Tag => (tags.find(text).map(|tag| Value::Tag(Some(tag))), "a tag of this plant"),
            Type::Text if typed.len() > limits::TEXT_BYTES => {
                return Err(format!("a text holds at most {} bytes", limits::TEXT_BYTES));
            }
            Type::Text => (Some(Value::Text(typed.into())), ""),
            Type::Any => {
                let any =
                    [Type::Int, Type::Num, Type::Tag].into_iter().find_map(|ty| Value::parse(ty, typed, tags).ok());
                return any.map_or_else(|| Value::parse(Type::Text, typed, tags), Ok);
            }
        };
        value.ok_or_else(|| format!("`{typed}` is not {wanted}"))
    }

    /// As a variable with this layout can hold it.
    pub fn within(self, layout: &Layout) -> Result<Value, String> {
        let Some([least, most]) = layout.range else { return Ok(self) };
        let whole = match &self {
            Value::Text(text) if text.chars().count() as i64 > most => {
                return Err(format!("it holds at most {most} characters"));
            }
            Value::Text(_) => least,
            &Value::Int(whole) => whole.into(),
            &Value::Long(whole) => whole,
            other => other.number().map_or(least, |number| number.floor() as i64),
        };
        (least..=most).contains(&whole).then_some(self).ok_or_else(|| format!("it holds only {least} to {most}"))
    }

    /// As PRINT and WRITE show it, with BITS in octal.
    pub(crate) fn printed<'a>(&'a self, tags: &'a TagNames) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| match self {
            Value::Bits(bits) => write!(f, "{bits:o}"),
            other => write!(f, "{}", other.shown(tags)),
        })
    }

    /// As an operator sees and types it, with BITS in decimal.
    pub fn shown<'a>(&'a self, tags: &'a TagNames) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::Num(value) => write!(f, "{}", Real(*value)),
            Value::Bits(bits) => write!(f, "{bits}"),
            Value::Long(value) => write!(f, "{value}"),
            Value::Double(value) => write!(f, "{}", Double(*value)),
            Value::Tag(tag) => f.write_str(tag.map_or("none", |tag| tags.name(tag))),
            Value::Text(text) => f.write_str(text),
        })
    }
}

fn parse_whole(text: &str) -> Option<i32> {
    let based = [("OCT ", 8), ("HEX ", 16), ("BIN ", 2)].into_iter().find_map(|(prefix, base)| {
        let (head, digits) = text.split_at_checked(prefix.len())?;
        u32::from_str_radix(digits.trim(), base).ok().filter(|_| head.eq_ignore_ascii_case(prefix))
    });
    based.map(|bits| bits as i32).or_else(|| text.parse().ok())
}

/// As `7:30:00`, in seconds.
fn parse_clock(text: &str) -> Option<f64> {
    let [hours, minutes, seconds] = text.split(':').collect::<Vec<&str>>()[..] else { return None };
    let (hours, minutes, seconds) =
        (hours.parse::<u16>().ok()?, minutes.parse::<u8>().ok()?, seconds.parse::<f64>().ok()?);
    (minutes < 60 && (0.0..60.0).contains(&seconds))
        .then(|| f64::from(hours) * 3_600.0 + f64::from(minutes) * 60.0 + seconds)
}
