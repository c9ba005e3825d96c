//! The types of values, and the small enumerations that instructions name.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The type of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Type {
    Int,
    Num,
    Bits,
    Tag,
    Text,
    /// INT, NUM, BITS or PLAD, whichever was stored last.
    Any,
    /// A reading of a job's clock.
    Time,
    /// A whole number of 64 bits.
    Long,
    /// A number of 64 bits, always finite.
    Double,
}

impl Type {
    pub fn is_number(self) -> bool {
        matches!(self, Type::Int | Type::Num)
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Type::Int | Type::Bits)
    }

    /// Whether it fills its word.
    pub fn is_wide(self) -> bool {
        matches!(self, Type::Long | Type::Double)
    }

    /// Whether a register of one type may be copied, bit for bit, to a register of the other.
    pub fn stored_like(self, other: Type) -> bool {
        self == other || (self.is_whole() && other.is_whole())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Type::Int => "INT",
            Type::Num => "NUM",
            Type::Bits => "BITS",
            Type::Tag => "PLAD",
            Type::Text => "MESS",
            Type::Any => "ANY",
            Type::Time => "TIME",
            Type::Long => "LONG",
            Type::Double => "DOUBLE",
        })
    }
}

/// One value, or an array of `len` of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shape {
    pub ty: Type,
    pub len: Option<u32>,
}

impl Shape {
    pub fn scalar(ty: Type) -> Shape {
        Shape { ty, len: None }
    }

    pub fn items(self) -> u32 {
        self.len.unwrap_or(1)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.len {
            Some(len) => write!(f, "{}({len})", self.ty),
            None => self.ty.fmt(f),
        }
    }
}

/// What a variable or a parameter holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Value(Shape),
    /// A reference to an instance of the named PLIST.
    Instance(String),
    /// A reference to items of this type in a variable or a field. It can be passed only to a call, so it never
    /// outlives them.
    Reference(Type),
}

impl Kind {
    pub fn shape(&self) -> Option<Shape> {
        match self {
            Kind::Value(shape) => Some(*shape),
            Kind::Instance(_) | Kind::Reference(_) => None,
        }
    }
}

/// A sequence's name and parameters. A call goes to the newest version that has the same signature.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Signature {
    pub name: String,
    pub parameters: Vec<Kind>,
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut values, mut plists) = (Vec::new(), Vec::new());
        for parameter in &self.parameters {
            match parameter {
                Kind::Value(shape) => values.push(shape.to_string()),
                Kind::Instance(plist) => plists.push(plist.as_str()),
                Kind::Reference(ty) => values.push(format!("REF {ty}")),
            }
        }
        f.write_str(&self.name)?;
        if !values.is_empty() {
            write!(f, "({})", values.join(", "))?;
        }
        if !plists.is_empty() {
            write!(f, " {}", plists.join(", "))?;
        }
        Ok(())
    }
}

/// A NUM that compares by its bits, so that code can be compared with code.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Real(pub f32);

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Real {}

impl Real {
    /// The nearest INT, halves away from zero, if there is one.
    #[inline]
    pub fn rounded(self) -> Option<i32> {
        // A double has the room to add a half exactly, or else the NUM is too small to matter.
        let further = f64::from(self.0) + 0.5_f64.copysign(self.0.into());
        (further > f64::from(i32::MIN) - 1.0 && further < f64::from(i32::MAX) + 1.0).then_some(further as i32)
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_number(f, self.0)
    }
}

/// The shortest form that reads back, always with a decimal point.
fn write_number(
    f: &mut fmt::Formatter<'_>,
    value: impl fmt::Display + fmt::LowerExp + Into<f64> + Copy,
) -> fmt::Result {
    let wide: f64 = value.into();
    if !wide.is_finite() {
        write!(f, "{value}")
    } else if wide != 0.0 && !(1e-7..1e21).contains(&(wide.abs() as f32)) {
        let text = format!("{value:e}");
        if text.contains('.') { f.write_str(&text) } else { f.write_str(&text.replace('e', ".0e")) }
    } else if wide.fract() == 0.0 {
        write!(f, "{value}.0")
    } else {
        write!(f, "{value}")
    }
}

/// A DOUBLE that compares by its bits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Double(pub f64);

impl PartialEq for Double {
    fn eq(&self, other: &Double) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Double {}

impl fmt::Display for Double {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_number(f, self.0)
    }
}

/// A value that is known before the program runs. BITS are written as `Int`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Const {
    Int(i32),
    Num(Real),
    Text(String),
    /// A tag, by its [`tag_key`].
    Tag(String),
    Long(i64),
    Double(Double),
}

impl Const {
    pub fn ty(&self) -> Type {
        match self {
            Const::Int(_) => Type::Int,
            Const::Num(_) => Type::Num,
            Const::Text(_) => Type::Text,
            Const::Tag(_) => Type::Tag,
            Const::Long(_) => Type::Long,
            Const::Double(_) => Type::Double,
        }
    }
}

impl fmt::Display for Const {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Const::Int(value) => value.fmt(f),
            Const::Num(value) => value.fmt(f),
            Const::Long(value) => value.fmt(f),
            Const::Double(value) => value.fmt(f),
            Const::Text(text) => write!(f, "{text:?}"),
            Const::Tag(key) => write!(f, "'{key}"),
        }
    }
}

/// The form in which tag names are compared: upper case, without the layout characters `-` and `/`.
pub fn tag_key(name: &str) -> String {
    name.trim_start_matches('\'').chars().filter(|c| !matches!(c, '-' | '/')).map(|c| c.to_ascii_uppercase()).collect()
}

/// An enumeration that is stored as its position in the list, so new members go at the end.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum $name { $($variant),* }

        impl $name {
            pub const ALL: &[$name] = &[$($name::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $($name::$variant => $text),* }
            }

            pub fn named(name: &str) -> Option<$name> {
                Self::ALL.iter().copied().find(|member| member.name().eq_ignore_ascii_case(name))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}

pub(crate) use named;

named! {
    /// What can be read from a tag, and in part written to it.
    Attribute {
        Opn = "OPN", Cls = "CLS", Val = "VAL", Mve = "MVE", Ole = "OLE", Ohe = "OHE", Ile = "ILE", Ihe = "IHE",
        Al = "AL", Stat = "STAT", Inse = "INSE", Gain = "GAIN", Ic = "IC", Dc = "DC", Auto = "AUTO", Et = "ET",
        Inm = "INM", Ins = "INS", Smt = "SMT", Mt = "MT", Immp = "IMMP", Insp = "INSP", Outp = "OUTP",
    }
}

impl Attribute {
    pub fn ty(self) -> Type {
        use Attribute::*;
        match self {
            Opn | Cls | Al | Stat | Auto => Type::Bits,
            Val => Type::Any,
            Immp | Insp | Outp => Type::Tag,
            Mve | Ole | Ohe | Ile | Ihe | Inse | Gain | Ic | Dc | Et | Inm | Ins | Smt | Mt => Type::Num,
        }
    }

    /// Whether the plant database works it out from other attributes, so that it cannot be written.
    pub fn is_derived(self) -> bool {
        use Attribute::*;
        matches!(self, Al | Stat | Et | Inm | Mt)
    }
}

named! { Arithmetic { Add = "+", Sub = "-", Mul = "*", Div = "/" } }

impl Arithmetic {
    /// `None` on overflow and on division by zero.
    #[inline]
    pub fn on_ints(self, a: i32, b: i32) -> Option<i32> {
        match self {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Sub => a.checked_sub(b),
            Arithmetic::Mul => a.checked_mul(b),
            Arithmetic::Div => a.checked_div(b),
        }
    }

    /// `None` on division by zero.
    #[inline]
    pub fn on_nums(self, a: f32, b: f32) -> Option<f32> {
        match self {
            Arithmetic::Add => Some(a + b),
            Arithmetic::Sub => Some(a - b),
            Arithmetic::Mul => Some(a * b),
            Arithmetic::Div => (b != 0.0).then(|| a / b),
        }
    }
}

named! { Comparison { Eq = "=", Ne = "#", Lt = "<", Le = "<=", Gt = ">", Ge = ">=" } }

impl Comparison {
    #[inline]
    pub fn holds<T: PartialOrd + ?Sized>(self, a: &T, b: &T) -> bool {
        match self {
            Comparison::Eq => a == b,
            Comparison::Ne => a != b,
            Comparison::Lt => a < b,
            Comparison::Le => a <= b,
            Comparison::Gt => a > b,
            Comparison::Ge => a >= b,
        }
    }

    /// The comparison that says the same of the operands in the other order.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            same => same,
        }
    }

    /// The opposite, for values that are never NaN.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Eq | Comparison::Ne)
    }
}

named! {
    /// An INT that a job can ask the machine for.
    Query {
        Me = "ME", Error = "ERROR", Tag = "TAG", Priv = "PRIV",
        Seconds = "SECONDS", Minutes = "MINUTES", TimeOfDay = "TOD",
    }
}
