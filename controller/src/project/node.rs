//! A value of the plant file or of its tag list, with its place, and the ways to read one.
//!
//! Each table is read key by key. What nobody has asked for at the end is an unknown key, and the keys
//! that were asked for are the suggestions.

use std::ops::RangeInclusive;
use std::sync::Arc;

use tactus_bytecode::net::Address;
use tactus_bytecode::{Diagnostic, Diagnostics, Place, SourceFile};
use tactus_vm::Millis;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::sheet::Cell;
use crate::time::parse_duration;

pub(super) type Read<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub place: Place,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// It is whatever it is asked to be.
    Cell(Cell),
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: String,
    pub place: Place,
    pub node: Node,
}

impl From<Cell> for Node {
    fn from(cell: Cell) -> Node {
        Node { place: cell.place.clone(), content: Content::Cell(cell) }
    }
}

type Locate<'a> = &'a dyn Fn(std::ops::Range<usize>) -> Place;

fn convert(value: Spanned<DeValue<'_>>, locate: Locate<'_>) -> Node {
    let place = locate(value.span());
    let content = match value.into_inner() {
        DeValue::String(text) => Content::Text(text.into_owned()),
        DeValue::Integer(whole) => {
            i64::from_str_radix(whole.as_str(), whole.radix()).map_or(Content::Other, |n| Content::Number(n as f64))
        }
        DeValue::Float(number) => number.as_str().parse().map_or(Content::Other, Content::Number),
        DeValue::Boolean(flag) => Content::Flag(flag),
        DeValue::Array(items) => Content::List(items.into_iter().map(|item| convert(item, locate)).collect()),
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.into_iter().collect();
            entries.sort_by_key(|(key, _)| key.span().start);
            let entry = |(key, value): (Spanned<std::borrow::Cow<'_, str>>, _)| Entry {
                place: locate(key.span()),
                key: key.into_inner().into_owned(),
                node: convert(value, locate),
            };
            Content::Table(entries.into_iter().map(entry).collect())
        }
        DeValue::Datetime(_) => Content::Other,
    };
    Node { place, content }
}

impl Node {
    pub fn parse(file: &Arc<SourceFile>) -> Result<Node, Diagnostics> {
        let (table, errors) = DeTable::parse_recoverable(&file.text);
        let mut errors: Vec<Diagnostic> = errors
            .iter()
            .map(|error| Diagnostic::error(error.message()).at(Place::new(file, error.span().unwrap_or(0..0))))
            .collect();
        errors.dedup_by_key(|error| error.place.as_ref().map(Place::line));
        if !errors.is_empty() {
            return Err(Diagnostics(errors));
        }
        Ok(convert(Spanned::new(0..0, DeValue::Table(table.into_inner())), &|span| Place::new(file, span)))
    }

    pub fn table(place: Place, entries: Vec<Entry>) -> Node {
        Node { place, content: Content::Table(entries) }
    }

    pub fn error(&self, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::error(message).at(self.place.clone()).into()
    }

    fn is_not(&self, wanted: &str) -> Box<Diagnostic> {
        match &self.content {
            Content::Table(_) => self.error(format!("{wanted} is wanted here, not a table")),
            _ => self.error(format!("`{}` is not {wanted}", self.place.text())),
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.content, Content::Table(_))
    }

    pub fn text(&self) -> Read<String> {
        match &self.content {
            Content::Text(text) => Ok(text.clone()),
            Content::Cell(cell) => Ok(cell.text.trim().to_owned()),
            _ => Err(self.is_not("text in double quotes")),
        }
    }

    /// A text with the place that it is in, for an error that only shows later.
    pub fn placed_text(&self) -> Read<(String, Place)> {
        Ok((self.text()?, self.place.clone()))
    }

    pub fn number(&self) -> Read<f64> {
        let number = match &self.content {
            Content::Number(number) => Some(*number),
            Content::Cell(cell) => cell.number_text().map_err(|why| self.error(why))?.parse().ok(),
            _ => None,
        };
        number.filter(|&number| (number as f32).is_finite()).ok_or_else(|| self.is_not("a number"))
    }

    pub fn real(&self) -> Read<f32> {
        self.number().map(|number| number as f32)
    }

    pub fn whole(&self, range: RangeInclusive<u32>) -> Read<u32> {
        let whole = self.number().ok().filter(|&number| f64::from(number as u32) == number).map(|n| n as u32);
        let wanted = || self.is_not(&format!("a whole number from {} to {}", range.start(), range.end()));
        whole.filter(|whole| range.contains(whole)).ok_or_else(wanted)
    }

    pub fn flag(&self) -> Read<bool> {
        match (&self.content, self.text().map(|text| text.to_lowercase()).as_deref()) {
            (Content::Flag(flag), _) => Ok(*flag),
            (Content::Cell(_), Ok("true" | "yes")) => Ok(true),
            (Content::Cell(_), Ok("false" | "no")) => Ok(false),
            _ if let Ok(number @ (0.0 | 1.0)) = self.number() => Ok(number == 1.0),
            _ => Err(self.is_not("true, false, 1 or 0")),
        }
    }

    pub fn duration(&self) -> Read<Millis> {
        let text = self.text().map_err(|_| self.is_not("a time with its unit, in quotes, such as \"2s\""))?;
        let text = if let Content::Cell(_) = self.content { text.replace(',', ".") } else { text };
        parse_duration(&text).map_err(|why| self.error(why))
    }

    /// A duration, or a bare number of seconds, as a program sets one.
    pub fn seconds(&self) -> Read<f32> {
        self.real().ok().filter(|&seconds| seconds >= 0.0).map_or_else(|| Ok(self.duration()?.seconds() as f32), Ok)
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let (text, names) = (self.text()?, || choices.iter().map(|(name, _)| *name));
        choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text)).map(|(_, choice)| *choice).ok_or_else(|| {
            let message = format!("`{text}` is not one of {}", names().collect::<Vec<&str>>().join(", "));
            self.error(message).suggest(&text, names()).into()
        })
    }

    pub fn list<T>(&self, read: impl Fn(&Node) -> Read<T>) -> Read<Vec<T>> {
        match &self.content {
            Content::List(items) => items.iter().map(read).collect(),
            _ => Err(self.is_not("a list in square brackets")),
        }
    }

    /// `[low, high]`, which a cell may also give as `low..high`. An end may be `inf` or `-inf`.
    pub fn pair(&self) -> Read<[f64; 2]> {
        let end = |node: &Node| match (&node.content, node.text().as_deref()) {
            (Content::Number(end), _) if end.is_infinite() => Ok(*end),
            (Content::Cell(_), Ok("inf")) => Ok(f64::INFINITY),
            (Content::Cell(_), Ok("-inf")) => Ok(f64::NEG_INFINITY),
            _ => node.number(),
        };
        let ends = match &self.content {
            Content::Cell(cell) => {
                let inner = cell.text.trim().trim_start_matches('[').trim_end_matches(']');
                if inner.contains("...") {
                    return Err(self.is_not("two numbers with two dots between them, as in 0..100"));
                }
                let mark = ["..", ";", ", ", ",", " "].into_iter().find(|mark| inner.contains(mark)).unwrap_or("..");
                inner.split(mark).map(|part| end(&cell.part(part).into())).collect::<Read<Vec<f64>>>()?
            }
            _ => self.list(end)?,
        };
        ends.try_into().map_err(|_| self.is_not("two numbers, as in [0, 100]"))
    }

    /// A pair of finite numbers that differ.
    pub fn exact_span(&self) -> Read<[f64; 2]> {
        let [low, high] = self.pair()?;
        let differ = (high as f32 - low as f32).is_normal();
        if differ { Ok([low, high]) } else { Err(self.is_not("two different, finite numbers")) }
    }

    pub fn span(&self) -> Read<[f32; 2]> {
        Ok(self.exact_span()?.map(|end| end as f32))
    }

    pub fn entries(self) -> Read<Vec<Entry>> {
        match self.content {
            Content::Table(entries) => Ok(entries.into_iter().flat_map(Entry::with_bit_addresses).collect()),
            Content::Cell(ref cell) => match DeValue::parse(cell.text.trim()) {
                Ok(value) => convert(value, &|_| self.place.clone()).entries(),
                Err(_) => Err(self.is_not("a table, as in { rate = { XV-101 = 30.0 } }")),
            },
            _ => Err(self.is_not("a table")),
        }
    }
}

impl Entry {
    /// TOML takes `IX0.7` without quotes for the key 7 of a table IX0.
    fn with_bit_addresses(self) -> Vec<Entry> {
        match self.node.content {
            Content::Table(bits)
                if Address::of(&format!("{}.0", self.key.to_ascii_uppercase())).is_some()
                    && bits.iter().any(|bit| bit.key.parse::<u32>().is_ok()) =>
            {
                bits.into_iter().map(|bit| Entry { key: format!("{}.{}", self.key, bit.key), ..bit }).collect()
            }
            _ => vec![self],
        }
    }
}

/// A table that is being read.
pub(super) struct Keys<'a> {
    left: Vec<Entry>,
    known: Vec<&'static str>,
    pub place: Place,
    pub found: &'a mut Diagnostics,
}

impl<'a> Keys<'a> {
    pub fn of(node: Node, found: &'a mut Diagnostics) -> Option<Keys<'a>> {
        let place = node.place.clone();
        let left = noted(node.entries(), found)?;
        Some(Keys { left, known: Vec::new(), place, found })
    }

    pub fn has(&self, key: &str) -> bool {
        self.left.iter().any(|entry| entry.key == key)
    }

    pub fn node(&mut self, key: &'static str) -> Option<Node> {
        self.known.push(key);
        let at = self.left.iter().position(|entry| entry.key == key)?;
        Some(self.left.remove(at).node)
    }

    /// Nothing if it is not there, or is wrong, which is then reported.
    pub fn get<T>(&mut self, key: &'static str, read: impl FnOnce(&Node) -> Read<T>) -> Option<T> {
        noted(read(&self.node(key)?), self.found)
    }

    pub fn require<T>(&mut self, key: &'static str, whose: &str, read: impl FnOnce(&Node) -> Read<T>) -> Option<T> {
        if !self.has(key) {
            self.error(format!("{whose} has no `{key}`"));
        }
        self.get(key, read)
    }

    /// The entries of a table within it.
    pub fn entries(&mut self, key: &'static str) -> Vec<Entry> {
        self.node(key).and_then(|node| noted(node.entries(), self.found)).unwrap_or_default()
    }

    pub fn error(&mut self, message: String) {
        self.found.push(Diagnostic::error(message).at(self.place.clone()));
    }

    /// Reports the keys that are left.
    pub fn finish(self, of_what: &str) {
        for Entry { key, place, .. } in self.left {
            let error = Diagnostic::error(format!("`{key}` is not a setting of {of_what}")).at(place);
            self.found
                .push(error.hint(format!("its settings are {}", self.known.join(", "))).suggest(&key, &self.known));
        }
    }
}

pub(super) fn noted<T>(read: Read<T>, found: &mut Diagnostics) -> Option<T> {
    read.map_err(|error| found.push(*error)).ok()
}
