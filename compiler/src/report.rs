//! Collects diagnostics, and knows how to place a token: in its file, and through the macros that moved it.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use tactus_bytecode::diagnostic::Severity;
use tactus_bytecode::{Const, Diagnostic, Diagnostics, Line, Mention, Place, SourceFile, Span, limits};

use crate::Includes;

const INCLUDE_DEPTH: usize = 64;
/// After this many, the rest are only counted.
const MOST_SHOWN: usize = 1_000;
/// Looking for a likely spelling reads every name, so a file full of errors does without.
const MOST_SUGGESTIONS: usize = 200;
/// Of a long chain of macros, the innermost few and the outermost are shown.
const MOST_USES_SHOWN: usize = 4;

/// Where something was typed, and the use of a macro that brought it here if one did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    pub span: Span,
    pub via: Option<ExpansionId>,
}

impl Origin {
    /// From here to the end of `last`, if they are in one piece of text.
    pub fn to(self, last: Origin) -> Origin {
        let joined = self.via == last.via && self.span.file == last.span.file && last.span.end >= self.span.end;
        if joined { Origin { span: Span { end: last.span.end, ..self.span }, ..self } } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExpansionId(pub u32);

/// Says that an error has been reported, so that nothing more need be said of this construct.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Outcome<T> = Result<T, Reported>;

pub(crate) trait Each {
    /// Does every one, so that each reports its own errors, and fails if any did.
    fn each<T, U>(
        &mut self,
        all: impl IntoIterator<Item = T>,
        mut one: impl FnMut(&mut Self, T) -> Outcome<U>,
    ) -> Outcome<Vec<U>> {
        all.into_iter().map(|item| one(self, item)).collect::<Vec<Outcome<U>>>().into_iter().collect()
    }
}

impl<T> Each for T {}

/// As `2 subscripts`.
pub(crate) fn counted(count: usize, what: &str) -> String {
    match count {
        0 => format!("no {what}s"),
        1 => format!("1 {what}"),
        _ => format!("{count} {what}s"),
    }
}

pub(crate) struct Expansion {
    pub name: Rc<str>,
    pub used_at: Origin,
}

#[derive(Default)]
pub(crate) struct Report {
    /// What the language calls a macro.
    pub macro_word: &'static str,
    pub files: Vec<Arc<SourceFile>>,
    /// For the module.
    pub mentions: BTreeMap<Mention, Span>,
    pub expansions: Vec<Expansion>,
    /// In CASL, each has where it was last defined.
    pub macros: BTreeMap<Rc<str>, Origin>,
    /// Names on declarations that could not be read. Their uses are not reported as unknown.
    pub doubtful: HashSet<Rc<str>>,
    /// Part of the source is missing, so any name may be declared there.
    pub incomplete: bool,
    found: Vec<(Span, Diagnostic)>,
    errors_not_shown: usize,
    errors: usize,
    constant_bytes: usize,
    included_bytes: usize,
}

impl Report {
    pub fn of(source: Arc<SourceFile>) -> Report {
        Report { files: vec![source], ..Report::default() }
    }

    /// The number of the file that is named at `origin`, which is inside `depth` includes.
    pub fn include(&mut self, includes: &mut dyn Includes, origin: Origin, name: &str, depth: usize) -> Outcome<u32> {
        let is_too_much = |report: &Report| report.files[0].text.len() + report.included_bytes > limits::SOURCE_BYTES;
        if is_too_much(self) {
            return Err(Reported);
        }
        let found = includes.include(&self.files[origin.span.file as usize], name);
        self.included_bytes += found.as_ref().map_or(0, |source| source.text.len()).max(1_000);
        let (why, hint) = match found {
            _ if is_too_much(self) => (
                format!("with all that it includes, the source is over {} MiB", limits::SOURCE_BYTES >> 20),
                "split it",
            ),
            Err(why) => (why, "the name is taken from the folder of the file that includes it"),
            Ok(_) if depth >= INCLUDE_DEPTH => {
                (format!("includes are nested more than {INCLUDE_DEPTH} deep"), "some file may be including itself")
            }
            Ok(source) => {
                let known = self.files.iter().position(|file| file.name == source.name);
                self.files.extend(known.is_none().then_some(source));
                return Ok(known.unwrap_or(self.files.len() - 1) as u32);
            }
        };
        self.incomplete = true;
        Err(self.error_with(origin, format!("cannot include `{name}`: {why}"), hint))
    }

    pub fn mention(&mut self, mention: Mention, origin: Origin) {
        self.mentions.entry(mention).or_insert(origin.span);
    }

    pub fn place(&self, origin: Origin) -> Option<Place> {
        origin.span.place(&self.files)
    }

    pub fn text(&self, origin: Origin) -> String {
        let place = self.place(origin);
        let text = place.as_ref().map_or("", Place::text);
        let shown = &text[..text.floor_char_boundary(60)];
        if shown.len() < text.len() { format!("{shown}...") } else { shown.to_owned() }
    }

    /// The uses of macros that brought a token to where it is, innermost first.
    pub fn uses(&self, origin: Origin) -> impl Iterator<Item = &Expansion> {
        let expansion = |id: Option<ExpansionId>| id.map(|id| &self.expansions[id.0 as usize]);
        std::iter::successors(expansion(origin.via), move |inner| expansion(inner.used_at.via))
    }

    /// The place outside any macro.
    pub fn outermost(&self, origin: Origin) -> Span {
        self.uses(origin).last().map_or(origin.span, |expansion| expansion.used_at.span)
    }

    /// The line that a statement is on, for whoever steps through it.
    pub fn line(&self, origin: Origin) -> Line {
        let Span { file, start, .. } = self.outermost(origin);
        Line { file, line: self.files[file as usize].line_of(start as usize) }
    }

    /// So far, with those that are said twice.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// What has been said of a place already is not said again.
    pub fn add(&mut self, origin: Origin, mut diagnostic: Diagnostic) -> Reported {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        let is_said = |(span, said): &(Span, Diagnostic)| {
            *span == self.outermost(origin) && said.message == diagnostic.message && said.place == self.place(origin)
        };
        if self.found.len() < MOST_SHOWN && self.found.iter().any(is_said) {
            return Reported;
        }
        if self.found.len() >= MOST_SHOWN {
            self.errors_not_shown += usize::from(diagnostic.severity == Severity::Error);
            return Reported;
        }
        diagnostic.place = self.place(origin);
        let depth = self.uses(origin).count();
        for (_, used) in self.uses(origin).enumerate().filter(|(at, _)| *at < MOST_USES_SHOWN || at + 1 == depth) {
            diagnostic =
                diagnostic.also(self.place(used.used_at), format!("in this use of {} {}", self.macro_word, used.name));
        }
        self.found.push((self.outermost(origin), diagnostic));
        Reported
    }

    pub fn error(&mut self, origin: Origin, message: impl Into<String>) -> Reported {
        self.add(origin, Diagnostic::error(message))
    }

    pub fn error_with(&mut self, origin: Origin, message: impl Into<String>, hint: impl Into<String>) -> Reported {
        self.add(origin, Diagnostic::error(message).hint(hint))
    }

    pub fn warn(&mut self, origin: Origin, message: impl Into<String>) {
        self.add(origin, Diagnostic::warning(message));
    }

    /// Before so many copies of a constant are made: a short source can ask for more than any memory holds.
    pub fn allow_copies(&mut self, origin: Origin, value: &Const, copies: usize) -> Outcome<()> {
        let each = size_of::<Const>() + if let Const::Text(text) = value { text.len() } else { 0 };
        let before = self.constant_bytes;
        self.constant_bytes = before.saturating_add(each.saturating_mul(copies));
        match [before, self.constant_bytes].map(|bytes| bytes > limits::CONSTANT_BYTES) {
            [_, false] => Ok(()),
            [false, true] => Err(self.error_with(origin, limits::too_many_constants(), "give the values as it runs")),
            [true, true] => Err(Reported),
        }
    }

    /// Likewise for a value that may be a constant text.
    pub fn allow_copy(&mut self, origin: Origin, value: &crate::ir::Expr) -> Outcome<()> {
        match value {
            crate::ir::Expr::Const(text @ Const::Text(_)) => self.allow_copies(origin, text, 1),
            _ => Ok(()),
        }
    }

    pub fn doubt(&mut self, name: &Rc<str>) {
        self.doubtful.insert(Rc::clone(name));
    }

    /// Reports a second definition of something.
    pub fn twice(&mut self, second: Origin, first: Origin, message: String) -> Reported {
        let diagnostic = Diagnostic::error(message).also(self.place(first), "the first is here");
        self.add(second, diagnostic)
    }

    /// Reports a name that means nothing, with the likeliest of `known` and the macros.
    pub fn unknown<'a>(
        &mut self,
        origin: Origin,
        name: &str,
        mut diagnostic: Diagnostic,
        known: impl Iterator<Item = &'a str>,
    ) -> Reported {
        if self.incomplete || self.doubtful.contains(name) {
            return Reported;
        }
        if self.found.len() < MOST_SUGGESTIONS {
            let known = known.map(|name| -> &str { name }).chain(self.macros.keys().map(|name| &**name));
            diagnostic = diagnostic.suggest(name, known);
        }
        self.add(origin, diagnostic)
    }

    /// In the order of the source.
    pub fn finish(mut self) -> Diagnostics {
        self.found.sort_by_key(|(span, _)| (span.file, span.start));
        let mut found: Vec<Diagnostic> = self.found.into_iter().map(|(_, diagnostic)| diagnostic).collect();
        found.dedup();
        if self.errors_not_shown > 0 {
            found.push(Diagnostic::error(format!("{} more errors are not shown", self.errors_not_shown)));
        }
        Diagnostics(found)
    }
}
