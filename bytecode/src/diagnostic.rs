//! The one way in which any part of tactus says that its input is wrong.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::ops::Range;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::{self, Files};
use codespan_reporting::term;

use crate::Place;

/// A line longer than this is not shown under its diagnostic.
const LONGEST_LINE_SHOWN: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// What is wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub place: Option<Place>,
    /// Other places that explain it.
    pub related: Vec<(Place, String)>,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, message: message.into(), place: None, related: Vec::new(), hint: None }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    pub fn at(mut self, place: impl Into<Option<Place>>) -> Diagnostic {
        self.place = place.into();
        self
    }

    pub fn also(mut self, place: impl Into<Option<Place>>, why: impl Into<String>) -> Diagnostic {
        self.related.extend(place.into().map(|place| (place, why.into())));
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hint = Some(hint.into());
        self
    }

    /// Makes the hint a likely spelling of `wrong`, if one of `known` is near enough.
    pub fn suggest<S: AsRef<str>>(mut self, wrong: &str, known: impl IntoIterator<Item = S>) -> Diagnostic {
        let names = likeliest(wrong, known);
        if !names.is_empty() {
            self.hint = Some(format!("did you mean `{}`?", names.join("` or `")));
        }
        self
    }
}

/// The name that `wrong` is most likely a misspelling of.
pub fn nearest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    likeliest(wrong, known).into_iter().next()
}

/// A few names, which are as near as each other.
fn likeliest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Vec<String> {
    let wrong = wrong.to_uppercase();
    let allowed = (wrong.len() / 3).clamp(1, 3);
    let near = known.into_iter().filter(|name| name.as_ref().len().abs_diff(wrong.len()) <= allowed);
    let near: BTreeSet<(usize, String)> = near
        .filter(|name| name.as_ref().len() <= 100)
        .map(|name| (strsim::osa_distance(&wrong, &name.as_ref().to_uppercase()), name.as_ref().to_owned()))
        .filter(|(distance, _)| *distance <= allowed && *distance < wrong.len())
        .collect();
    let least = near.first().map(|(distance, _)| *distance);
    near.into_iter().take_while(|(distance, _)| Some(*distance) == least).map(|(_, name)| name).take(3).collect()
}

/// An I/O error without its number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

/// Text with the characters that would steer a terminal spelt out. Line ends and tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t')) || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        if steers(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut report = match self.severity {
            Severity::Error => report::Diagnostic::error(),
            Severity::Warning => report::Diagnostic::warning(),
        };
        report.message = self.message.clone();
        let mut shown = Shown(Vec::new());
        if let Some(place) = &self.place {
            match shown.add(place) {
                Some(file) => report.labels.push(report::Label::primary(file, marked(place))),
                None => report.notes.push(format!("at {place}")),
            }
        }
        for (place, why) in &self.related {
            match shown.add(place) {
                Some(file) => report.labels.push(report::Label::secondary(file, marked(place)).with_message(why)),
                None => report.notes.push(format!("{place}: {why}")),
            }
        }
        report.notes.extend(self.hint.iter().map(|hint| format!("help: {hint}")));
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let text = term::emit_into_string(&config, &shown, &report).map_err(|_| fmt::Error)?;
        f.write_str(&printable(text.trim_end()))
    }
}

/// A line's ending is marked where the line ends, not as a span over two.
fn marked(place: &Place) -> Range<usize> {
    place.range.start..place.range.start + place.text().trim_end_matches('\n').len()
}

/// The places of one diagnostic. Each counts as a file, so that each gets its own `file:line:column`.
struct Shown<'a>(Vec<&'a Place>);

impl<'a> Shown<'a> {
    fn add(&mut self, place: &'a Place) -> Option<usize> {
        let lines = [place.range.start, place.range.end].map(|offset| place.file.line(place.file.line_of(offset)));
        if place.range.len() > LONGEST_LINE_SHOWN || lines.iter().any(|line| line.len() > LONGEST_LINE_SHOWN) {
            return None;
        }
        self.0.push(place);
        Some(self.0.len() - 1)
    }
}

impl<'a> Files<'a> for Shown<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].file.name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].file.text)
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].file.line_of(offset) as usize - 1)
    }

    fn line_range(&'a self, id: usize, index: usize) -> Result<Range<usize>, files::Error> {
        let file = &self.0[id].file;
        Ok(file.line_range(index as u32 + 1).unwrap_or(file.text.len()..file.text.len()))
    }
}

/// Everything that one attempt found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    pub fn append(&mut self, mut more: Diagnostics) {
        self.0.append(&mut more.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn errors(&self) -> usize {
        self.0.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count()
    }

    /// The errors in one line, for a log.
    pub fn summary(&self) -> String {
        let errors = self.0.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        errors.map(|error| error.message.as_str()).collect::<Vec<&str>>().join("; ")
    }

    /// Gives up all that was found if any of it is an error.
    pub fn check(&mut self) -> Result<(), Diagnostics> {
        if self.errors() > 0 { Err(std::mem::take(self)) } else { Ok(()) }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Diagnostics {
        Diagnostics(vec![diagnostic])
    }
}

impl From<Box<Diagnostic>> for Diagnostics {
    fn from(diagnostic: Box<Diagnostic>) -> Diagnostics {
        Diagnostics(vec![*diagnostic])
    }
}

impl From<String> for Diagnostics {
    fn from(message: String) -> Diagnostics {
        Diagnostic::error(message).into()
    }
}

impl From<&str> for Diagnostics {
    fn from(message: &str) -> Diagnostics {
        Diagnostic::error(message).into()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.0.iter().enumerate() {
            if index > 0 {
                f.write_str("\n\n")?;
            }
            diagnostic.fmt(f)?;
        }
        if self.errors() > 1 {
            f.write_char('\n')?;
            write!(f, "\n{} errors", self.errors())?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostics {}
