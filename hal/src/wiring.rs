//! What the plant file says of field devices, and of where a tag is on one.

#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    pub name: String,
    pub line: Line,
    pub unit: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Line {
    Serial(Serial),
    /// As `host:port`.
    Tcp(String),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Serial {
    pub port: String,
    pub baud: u32,
    pub parity: Parity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    pub fn has_bits(self) -> bool {
        matches!(self, Area::Coil | Area::Discrete)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Area::Coil | Area::Holding)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub area: Area,
    /// As on the wire: from 0.
    pub address: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    I16,
    U16,
    I32,
    U32,
    F32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wired {
    pub device: String,
    pub input: Option<Point>,
    pub output: Option<Point>,
    /// A valve's limit switches.
    pub opened: Option<Point>,
    pub closed: Option<Point>,
    /// What is written when the controller stops. `None` leaves the output as it is.
    pub safe: Option<f32>,
    pub format: Format,
    /// The raw values at the ends of the tag's range.
    pub raw: Option<[f32; 2]>,
}
