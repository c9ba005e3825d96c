//! What the plant file says of field devices, and of where a tag is on one.

use std::fmt;
use std::time::Duration;

#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    pub name: String,
    pub line: Line,
    pub unit: u8,
    pub scan: Duration,
    /// How long it may think before it replies. On a serial line, the time that the bytes take is added.
    pub timeout: Duration,
    /// An output that changes this often, for as long as beats run.
    pub watchdog: Option<(Point, Duration)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    Serial(Serial),
    /// As `host:port`.
    Tcp(String),
    /// A driver in the program itself, by the name of its device.
    Custom(String),
}

impl Line {
    /// Devices whose lines have one name take turns.
    pub fn name(&self) -> &str {
        match self {
            Line::Serial(Serial { port: name, .. }) | Line::Tcp(name) | Line::Custom(name) => name,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Serial {
    pub port: String,
    pub baud: u32,
    pub parity: Parity,
    pub stop_bits: u8,
    /// The adapter hears all that it sends.
    pub echo: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Area {
    Coil,
    Discrete,
    Input,
    Holding,
}

impl Area {
    pub const NAMES: [(&str, Area); 4] =
        [("coil", Area::Coil), ("discrete", Area::Discrete), ("input", Area::Input), ("holding", Area::Holding)];

    pub fn has_bits(self) -> bool {
        matches!(self, Area::Coil | Area::Discrete)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Area::Coil | Area::Holding)
    }
}

/// Some coils, discrete inputs or registers in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub area: Area,
    /// As on the wire: from 0.
    pub address: u16,
    pub len: u16,
}

impl Span {
    /// The address after its last.
    pub fn end(self) -> u32 {
        u32::from(self.address) + u32::from(self.len)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", Area::NAMES[self.area as usize].0, self.address)?;
        if self.len > 1 { write!(f, "-{}", self.end() - 1) } else { Ok(()) }
    }
}

/// Where one value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub span: Span,
    /// Of a register, from 0 for the lowest.
    pub bit: Option<u8>,
    pub inverted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    I16,
    U16,
    I32,
    U32,
    F32,
}

impl Format {
    pub fn registers(self) -> u16 {
        if matches!(self, Format::I16 | Format::U16) { 1 } else { 2 }
    }

    /// The least and the most that it holds.
    pub fn bounds(self) -> [f64; 2] {
        match self {
            Format::I16 => [i16::MIN.into(), i16::MAX.into()],
            Format::U16 => [0.0, u16::MAX.into()],
            Format::I32 => [i32::MIN.into(), i32::MAX.into()],
            Format::U32 => [0.0, u32::MAX.into()],
            Format::F32 => [f32::MIN.into(), f32::MAX.into()],
        }
    }
}

/// How a number in engineering units is kept in registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coding {
    pub format: Format,
    /// The low byte of each register comes first.
    pub swap_bytes: bool,
    /// The low register comes first.
    pub swap_words: bool,
    /// Two raw values, and what they stand for.
    pub scale: Option<([f64; 2], [f64; 2])>,
}

fn mapped(value: f64, [from, to]: [f64; 2], [low, high]: [f64; 2]) -> f64 {
    low + (value - from) * (high - low) / (to - from)
}

impl Coding {
    /// Between the order on the wire and the most significant first, either way.
    fn reordered(&self, [first, second]: [u16; 2]) -> [u16; 2] {
        let words = if self.swap_words && self.format.registers() == 2 { [second, first] } else { [first, second] };
        if self.swap_bytes { words.map(u16::swap_bytes) } else { words }
    }

    pub fn decode(&self, registers: [u16; 2]) -> f64 {
        let [high, low] = self.reordered(registers);
        let both = u32::from(high) << 16 | u32::from(low);
        let raw: f64 = match self.format {
            Format::I16 => (high as i16).into(),
            Format::U16 => high.into(),
            Format::I32 => (both as i32).into(),
            Format::U32 => both.into(),
            Format::F32 => f32::from_bits(both).into(),
        };
        self.scale.map_or(raw, |(ends, range)| mapped(raw, ends, range))
    }

    /// A value past the end of the scale, or of the format, gives that end: it never wraps round.
    pub fn encode(&self, value: f64) -> [u16; 2] {
        let raw = self.scale.map_or(value, |([a, b], range)| mapped(value, range, [a, b]).clamp(a.min(b), a.max(b)));
        let both = match self.format {
            Format::I16 => u32::from(raw.round() as i16 as u16) << 16,
            Format::U16 => u32::from(raw.round() as u16) << 16,
            Format::I32 => raw.round() as i32 as u32,
            Format::U32 => raw.round() as u32,
            Format::F32 => (raw as f32).to_bits(),
        };
        self.reordered([(both >> 16) as u16, both as u16])
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wired {
    pub device: String,
    /// Its input or its output.
    pub point: Point,
    pub is_output: bool,
    /// Only an analog tag has one.
    pub coding: Option<Coding>,
    /// A valve's limit switches.
    pub opened: Option<Point>,
    pub closed: Option<Point>,
    /// What is written when the controller stops. `None` leaves the output as it is.
    pub safe: Option<f32>,
    /// An input is reported again once it has moved by more than this.
    pub deadband: f32,
}

impl Wired {
    pub fn points(&self) -> impl Iterator<Item = Point> {
        [Some(self.point), self.opened, self.closed].into_iter().flatten()
    }
}
