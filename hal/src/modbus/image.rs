//! The requests that read all of a device's points, and what they last gave.

use tokio_modbus::{ExceptionCode, Request};

use crate::{Area, Point, Span};

/// What one request may read.
const MOST_BITS: u32 = 2_000;
const MOST_REGISTERS: u32 = 125;

/// One request.
pub(super) struct Block {
    /// In order. Each is read whole by one request.
    parts: Vec<Span>,
    pub span: Span,
    /// A bit takes a word. Nothing until it has been read.
    words: Vec<u16>,
    pub refusal: Option<ExceptionCode>,
}

impl Block {
    fn of(parts: Vec<Span>) -> Block {
        let end = parts.iter().map(|part| part.end()).max().unwrap_or(0);
        let span = Span { len: (end - u32::from(parts[0].address)) as u16, ..parts[0] };
        Block { parts, span, words: Vec::new(), refusal: None }
    }

    pub fn request(&self) -> Request<'static> {
        let Span { area, address, len } = self.span;
        match area {
            Area::Coil => Request::ReadCoils(address, len),
            Area::Discrete => Request::ReadDiscreteInputs(address, len),
            Area::Input => Request::ReadInputRegisters(address, len),
            Area::Holding => Request::ReadHoldingRegisters(address, len),
        }
    }

    /// Says whether they are new.
    pub fn take(&mut self, words: Vec<u16>) -> bool {
        self.refusal.take().is_some() | (std::mem::replace(&mut self.words, words) != self.words)
    }
}

pub(super) struct Image {
    pub blocks: Vec<Block>,
}

impl Image {
    /// Only what is adjacent is read together: a device may refuse an address that it does not have.
    pub fn new(mut spans: Vec<Span>) -> Image {
        spans.sort_unstable();
        spans.dedup();
        let mut runs: Vec<(Vec<Span>, u32)> = Vec::new();
        for span in spans {
            let most = if span.area.has_bits() { MOST_BITS } else { MOST_REGISTERS };
            match runs.last_mut() {
                Some((parts, end))
                    if parts[0].area == span.area
                        && u32::from(span.address) <= *end
                        && span.end() - u32::from(parts[0].address) <= most =>
                {
                    parts.push(span);
                    *end = span.end().max(*end);
                }
                _ => runs.push((vec![span], span.end())),
            }
        }
        Image { blocks: runs.into_iter().map(|(parts, _)| Block::of(parts)).collect() }
    }

    /// Makes two requests of one, to find what the device does not have or how much it gives at once.
    pub fn split(&mut self, at: usize) -> bool {
        let (first, second) = self.blocks[at].parts.split_at(self.blocks[at].parts.len() / 2);
        let halves = (!first.is_empty()).then(|| [first, second].map(|parts| Block::of(parts.to_vec())));
        halves.map(|halves| self.blocks.splice(at..=at, halves)).is_some()
    }

    /// The block that reads one of the spans that it was made for.
    pub fn block_of(&self, span: Span) -> usize {
        self.blocks.partition_point(|block| block.parts[0] <= span).saturating_sub(1)
    }

    fn place(&self, span: Span) -> Option<(usize, usize)> {
        let at = self.block_of(span);
        let block =
            self.blocks.get(at).filter(|block| block.refusal.is_none() && block.parts.binary_search(&span).is_ok())?;
        (!block.words.is_empty()).then(|| (at, usize::from(span.address - block.span.address)))
    }

    /// The registers of a span, as they were last read.
    pub fn registers(&self, span: Span) -> Option<[u16; 2]> {
        let (at, first) = self.place(span)?;
        let words = &self.blocks[at].words[first..];
        Some([words[0], if span.len == 2 { words[1] } else { 0 }])
    }

    /// As [`Image::registers`], but for one bit of a register the first is that bit.
    pub fn raw(&self, point: Point) -> Option<[u16; 2]> {
        self.registers(point.span).map(|words| point.bit.map_or(words, |bit| [words[0] >> bit & 1, 0]))
    }

    pub fn is_on(&self, point: Point) -> Option<bool> {
        self.raw(point).map(|[bit, _]| (bit != 0) != point.inverted)
    }
}
