//! A device's outputs: what each should be, and the requests that make it so.

use std::collections::BTreeSet;
use std::ops::Range;

use tokio_modbus::Request;

use super::image::Image;
use crate::{Area, Point, Wired};

/// What one request may write.
const MOST_COILS: usize = 1_968;
const MOST_REGISTERS: usize = 123;

pub(super) struct Output {
    /// The watchdog has none.
    pub channel: Option<usize>,
    pub point: Point,
    /// As [`Image::raw`] should find it. Nothing is written to one that nobody has commanded.
    pub wanted: Option<[u16; 2]>,
    /// It has been written since it was last read.
    pub unread: bool,
    /// Scans in a row that have found it otherwise.
    pub misses: u32,
    /// The device would not take the last write.
    pub refused: bool,
}

impl Output {
    pub fn new(channel: Option<usize>, point: Point) -> Output {
        Output { channel, point, wanted: None, unread: false, misses: 0, refused: false }
    }
}

/// A tag's value as its point should have it.
pub(super) fn raw_of(wired: &Wired, value: f32) -> [u16; 2] {
    wired.coding.map_or([((value != 0.0) != wired.point.inverted).into(), 0], |coding| coding.encode(value.into()))
}

pub(super) struct Outputs {
    /// In order of their points.
    pub all: Vec<Output>,
    pub pending: BTreeSet<usize>,
    /// Writes go round from here, so that one output that is always changing does not keep the others waiting.
    turn: usize,
    /// The device has refused a write of several.
    pub singly: bool,
}

impl Outputs {
    pub fn new(mut all: Vec<Output>) -> Outputs {
        all.sort_by_key(|output| output.point);
        Outputs { all, pending: BTreeSet::new(), turn: 0, singly: false }
    }

    pub fn find(&self, point: Point) -> Option<usize> {
        self.all.binary_search_by_key(&point, |output| output.point).ok()
    }

    /// The next write, with the outputs that it covers. Bits of a register that has never been read must wait.
    pub fn next(&mut self, image: &Image) -> Option<(Range<usize>, Request<'static>)> {
        let can_go =
            |&&at: &&usize| self.all[at].point.bit.is_none() || image.registers(self.all[at].point.span).is_some();
        let first = *self.pending.range(self.turn..).chain(&self.pending).find(can_go)?;
        let span = self.all[first].point.span;
        let (covered, words) = match self.all[first].point.bit {
            Some(_) => self.whole_register(first, image)?,
            None => self.adjacent(first),
        };
        self.turn = covered.end;
        Some((
            covered,
            match (span.area, &words[..]) {
                (Area::Coil, &[on]) => Request::WriteSingleCoil(span.address, on != 0),
                (Area::Coil, _) => Request::WriteMultipleCoils(span.address, words.iter().map(|&on| on != 0).collect()),
                (_, &[word]) => Request::WriteSingleRegister(span.address, word),
                _ => Request::WriteMultipleRegisters(span.address, words.into()),
            },
        ))
    }

    /// Its other bits are written as they were last read.
    fn whole_register(&self, at: usize, image: &Image) -> Option<(Range<usize>, Vec<u16>)> {
        let span = self.all[at].point.span;
        let bits =
            self.all.partition_point(|it| it.point.span < span)..self.all.partition_point(|it| it.point.span <= span);
        let wanted = self.all[bits.clone()].iter().filter_map(|output| Some((output.point.bit?, output.wanted?[0])));
        Some((bits, vec![wanted.fold(image.registers(span)?[0], |word, (bit, on)| word & !(1 << bit) | on << bit)]))
    }

    fn adjacent(&self, first: usize) -> (Range<usize>, Vec<u16>) {
        let (start, mut words, mut end) = (self.all[first].point.span, Vec::new(), first);
        let most = if start.area == Area::Coil { MOST_COILS } else { MOST_REGISTERS };
        while let Some(Output { point: Point { span, bit: None, .. }, wanted: Some(wanted), .. }) = self.all.get(end)
            && (end == first || (!self.singly && self.pending.contains(&end)))
            && (span.area, usize::from(span.address)) == (start.area, usize::from(start.address) + words.len())
            && words.len() + usize::from(span.len) <= most
        {
            words.extend(&wanted[..span.len.into()]);
            end += 1;
        }
        (first..end, words)
    }
}
