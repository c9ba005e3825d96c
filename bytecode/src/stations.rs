//! Data stations: the streams, files and tags that tasks share, each seen as items in lines and pages.

use serde::{Deserialize, Serialize};
use std::fmt;

use crate::Span;
use crate::types::named;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Station {
    pub name: String,
    pub is_global: bool,
    /// If it is an array: its lowest subscript. Each element has one of its tags or events.
    pub low: Option<i32>,
    pub device: Device,
    pub grid: Grid,
    /// What its items are, as its language writes that. A device has none, and takes whatever it can.
    pub holds: Option<String>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Device {
    Stream(i32),
    /// Within the plant's folder for files.
    Folder(String),
    /// By their keys.
    Tags(Vec<String>),
    /// It is only an interrupt: for each element, the posted event that causes it, if any does.
    Events(Vec<Option<i32>>),
    /// The station that has this name and one of the other kinds of device, or an element of that.
    On(String, Option<i32>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Order {
    #[default]
    Forward,
    BothWays,
    Direct,
}

/// How a station's items lie, and how they may be reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grid {
    pub reads: bool,
    pub writes: bool,
    /// Items in a line, lines in a page, and lines in all. With none there is no bound.
    pub width: Option<u32>,
    pub page: Option<u32>,
    pub lines: Option<u32>,
    pub order: Order,
    /// After its last line comes its first.
    pub is_cyclic: bool,
    /// Passing the end of a line or a page is an exception, and does not lead into the next.
    pub is_bounded: bool,
    /// A line is filled up when it is ended.
    pub pads: bool,
    /// Each transfer ends its line.
    pub ends_lines: bool,
}

named! {
    /// For `Transfer`. `Put` and `Get` convert to and from text, and `Write` and `Read` do not. `Open` may be given the
    /// name of a file as its one item, and `Supply` is given the line.
    Transferring { Open = "open", Close = "close", Supply = "supply", Put = "put", Get = "get", Write = "write", Read = "read" }
}

named! {
    /// The plan of a `Transfer` starts with how many controls it has. Each is its number in this list, how many
    /// arguments it has, and those. Groups of items follow: see [`Item`].
    Control {
        Fixed = "F", Exponent = "E", RoundedExponent = "E", Characters = "A", Binary = "B", Quaternary = "B2",
        Octal = "B3", Hexadecimal = "B4", Clock = "T", Duration = "D", List = "LIST",
        Forward = "X", Skip = "SKIP", Page = "PAGE", Advance = "ADV", Column = "COL", Line = "LINE", Position = "POS",
        Repeat = "a multiplier", Old = "OLD", New = "NEW", Append = "APPEND", Discard = "CAN", Keep = "PRM",
    }
}

impl Control {
    /// Whether it takes an item.
    pub fn matches(self) -> bool {
        self <= Control::List
    }

    pub fn fits(self, item: Item) -> bool {
        use Control::*;
        match item {
            _ if self == List => true,
            Item::Whole | Item::Real => matches!(self, Fixed | Exponent | RoundedExponent),
            Item::Characters => self == Characters,
            Item::Bits => matches!(self, Binary | Quaternary | Octal | Hexadecimal),
            Item::Clock => self == Clock,
            Item::Duration => self == Duration,
        }
    }
}

named! {
    /// A group in the plan of a `Transfer` is how many elements it has and how many spans they lie in, and for each span
    /// one of these, its precision or length, and how many of its items each element has.
    Item { Whole = "FIXED", Real = "FLOAT", Characters = "CHAR", Bits = "BIT", Clock = "CLOCK", Duration = "DURATION" }
}
