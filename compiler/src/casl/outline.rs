//! What an editor needs to know of a source that may be half typed: its names, and what stands or may stand at a place.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use tactus_bytecode::{Attribute, Place, SourceFile};

use super::ast::{Block, Declaration, Module, Name, Sequence, Stmt};
use super::token::{Tok, Token, Word};
use super::{lexer, parse, preprocess};
use crate::Includes;
use crate::report::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Macro,
    Variable,
    Label,
    Plist,
    Field,
    Sequence,
    /// A line of SEQNUM.
    Prototype,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Rc<str>,
    pub role: Role,
    /// As `a NUM field of PLIST TANK`.
    pub meaning: String,
    pub place: Place,
    /// That which it is, is a field of, or stands for an instance of.
    plist: Option<Rc<str>>,
}

pub enum Subject<'a> {
    /// Each that the name may mean.
    Defined(Vec<&'a Definition>),
    /// By its key.
    Tag(Rc<str>),
    Attribute(Attribute),
    Included(Arc<SourceFile>),
}

/// What may be typed at a place.
#[derive(Default)]
pub struct Offers<'a> {
    /// The part of it that is there already.
    pub typed: Range<usize>,
    pub names: Vec<&'a Definition>,
    pub words: Vec<&'static str>,
    pub attributes: bool,
    pub tags: bool,
}

pub struct Outline {
    /// Of the source itself, with no LET expanded.
    tokens: Vec<Token>,
    files: Vec<Arc<SourceFile>>,
    shared: Vec<Definition>,
    /// The bytes of each sequence, and its own names.
    sequences: Vec<(Range<usize>, Vec<Definition>)>,
}

fn range(token: &Token) -> Range<usize> {
    token.origin.span.start as usize..token.origin.span.end as usize
}

fn define(report: &Report, name: &Name, role: Role, meaning: String, plist: Option<&Name>) -> Option<Definition> {
    let plist = plist.map(|plist| Rc::clone(&plist.text));
    Some(Definition { name: Rc::clone(&name.text), role, meaning, place: report.place(name.origin)?, plist })
}

fn type_of(report: &Report, Declaration { mode, .. }: &Declaration) -> String {
    mode.len.as_ref().map_or(mode.ty.to_string(), |len| format!("{}({})", mode.ty, report.text(len.origin)))
}

fn labels_in<'a>(block: &'a Block, all: &mut Vec<&'a Name>) {
    for statement in &block.statements {
        match &statement.kind {
            Stmt::Label(name) => all.push(name),
            Stmt::If(arms, last) => arms.iter().map(|arm| &arm.2).chain(last).for_each(|arm| labels_in(arm, all)),
            Stmt::IfNot { body, .. } | Stmt::For { body, .. } | Stmt::While(_, body) | Stmt::Repeat(_, body) => {
                labels_in(body, all);
            }
            _ => {}
        }
    }
}

fn shared_names(tree: &Module, report: &Report) -> Vec<Definition> {
    let mut all = Vec::new();
    for (name, origin) in &report.macros {
        all.push(define(report, &Name { text: Rc::clone(name), origin: *origin }, Role::Macro, "LET".to_owned(), None));
    }
    for plist in &tree.plists {
        all.push(define(report, &plist.name, Role::Plist, "PLIST".to_owned(), Some(&plist.name)));
        for field in &plist.fields {
            let meaning = format!("{} field of PLIST {}", type_of(report, field), plist.name);
            all.push(define(report, &field.name, Role::Field, meaning, Some(&plist.name)));
        }
    }
    let sequences = tree.sequences.iter().map(|it| (&it.name, Role::Sequence)).filter(|it| !it.0.text.starts_with('?'));
    let sequences = sequences.chain(tree.prototypes.iter().map(|it| (&it.name, Role::Prototype)));
    all.extend(sequences.map(|(name, role)| define(report, name, role, "sequence".to_owned(), None)));
    all.into_iter().flatten().collect()
}

fn own_names(sequence: &Sequence, tree: &Module, report: &Report) -> Vec<Definition> {
    let (mut all, mut labels) = (Vec::new(), Vec::new());
    for (variables, kind) in [(&sequence.interface, "interface"), (&sequence.locals, "local")] {
        let meaning = |it: &Declaration| format!("{} {kind} variable", type_of(report, it));
        all.extend(variables.iter().map(|it| define(report, &it.name, Role::Variable, meaning(it), None)));
    }
    let prototype = tree.prototypes.iter().find(|it| it.name.text == sequence.name.text);
    for (name, plist) in sequence.plists.iter().zip(prototype.iter().flat_map(|it| &it.plists)) {
        all.push(define(report, name, Role::Variable, format!("instance of PLIST {plist}"), Some(plist)));
    }
    labels_in(&sequence.body, &mut labels);
    all.extend(labels.iter().map(|it| define(report, it, Role::Label, format!("label of {}", sequence.name), None)));
    all.into_iter().flatten().collect()
}

impl Outline {
    pub fn of(source: Arc<SourceFile>, includes: &mut dyn Includes) -> Outline {
        let mut report = Report::of(source);
        let tree = parse::parse(preprocess::preprocess(includes, &mut report), &mut report);
        let extent = |it: &Sequence| {
            let [head, end] = [it.name.origin, it.body.end].map(|origin| report.outermost(origin));
            // One that has no ENDSEQ yet goes on to the end.
            let last = if end.start == end.end { usize::MAX } else { end.end as usize };
            (head.file == 0).then(|| (head.start as usize..last, own_names(it, &tree, &report)))
        };
        let (shared, sequences) = (shared_names(&tree, &report), tree.sequences.iter().filter_map(extent).collect());
        Outline { tokens: lexer::tokens(0, &mut report), files: report.files, shared, sequences }
    }

    /// The sequence's own come first.
    fn visible(&self, offset: usize) -> impl Iterator<Item = &Definition> {
        let own = self.sequences.iter().rfind(|(extent, _)| extent.contains(&offset));
        own.into_iter().flat_map(|(_, names)| names).chain(&self.shared)
    }

    /// What the word before a name has settled that it is.
    fn role_after(&self, at: usize) -> &'static [Role] {
        match self.tokens[..at].last().map(|token| &token.kind) {
            Some(Tok::Word(Word::Goto)) => &[Role::Label, Role::Variable, Role::Macro],
            Some(Tok::Word(Word::Call)) => &[Role::Sequence, Role::Prototype, Role::Macro],
            _ => &[],
        }
    }

    /// If a dot comes before token `at`: the fields that may follow it, and whether an attribute may.
    fn members(&self, at: usize) -> Option<(Vec<&Definition>, bool)> {
        let [before @ .., Token { kind: Tok::Mark('.'), origin, .. }] = &self.tokens[..at] else { return None };
        let mut depth = 0;
        let owner = before.iter().rposition(|token| {
            let was_inside = depth > 0;
            depth += i32::from(token.kind == Tok::Mark(')')) - i32::from(token.kind == Tok::Mark('('));
            (depth <= 0 && !was_inside) || token.kind == Tok::Newline
        })?;
        let is_member = owner > 0 && before[owner - 1].kind == Tok::Mark('.');
        let (Tok::Name(name), false) = (&before[owner].kind, is_member) else { return Some((Vec::new(), true)) };
        let meant = self.visible(origin.span.start as usize).filter(|it| it.name == *name);
        let fields = self.shared.iter().filter(|it| it.role == Role::Field);
        Some(match meant.min_by_key(|it| it.role as u8) {
            Some(Definition { role: Role::Variable | Role::Plist, plist: plist @ Some(_), .. }) => {
                (fields.filter(|field| field.plist == *plist).collect(), false)
            }
            Some(Definition { role: Role::Macro, .. }) => (fields.collect(), true),
            _ => (Vec::new(), true),
        })
    }

    /// The token that is at a place or ends there, if it is one that has a meaning.
    fn word_at(&self, offset: usize) -> Option<usize> {
        let is_word = |kind: &Tok| matches!(kind, Tok::Name(_) | Tok::Word(_) | Tok::Tag(_) | Tok::Digits(_));
        let first = self.tokens.partition_point(|token| range(token).end < offset);
        let near = self.tokens.iter().enumerate().skip(first).take(2).filter(|(_, it)| range(it).start <= offset);
        near.filter(|(_, it)| is_word(&it.kind) || matches!(it.kind, Tok::Characters(_))).map(|(at, _)| at).next_back()
    }

    /// With the bytes that name it.
    pub fn subject(&self, offset: usize) -> Option<(Range<usize>, Subject<'_>)> {
        let at = self.word_at(offset)?;
        let subject = match (&self.tokens[at].kind, self.members(at)) {
            (Tok::Tag(key), _) => Subject::Tag(Rc::clone(key)),
            (Tok::Characters(name), _) if at > 1 && self.tokens[at - 2].kind == Tok::Name("INCLUDE".into()) => {
                let base_name = name.rsplit(['/', '\\']).next();
                Subject::Included(Arc::clone(self.files[1..].iter().find(|file| Some(file.base_name()) == base_name)?))
            }
            (Tok::Name(name), Some((mut fields, attributes))) => {
                fields.retain(|field| field.name == *name);
                match Attribute::named(name).filter(|_| attributes && fields.is_empty()) {
                    Some(attribute) => Subject::Attribute(attribute),
                    None => Subject::Defined(fields),
                }
            }
            (Tok::Name(name) | Tok::Digits(name), _) => {
                let roles = self.role_after(at);
                let fits = |it: &&Definition| it.name == *name && (roles.is_empty() || roles.contains(&it.role));
                let mut all: Vec<&Definition> = self.visible(offset).filter(fits).collect();
                let first = all.iter().map(|it| it.role as u8).min();
                all.retain(|it| Some(it.role as u8) == first);
                Subject::Defined(all)
            }
            _ => return None,
        };
        Some((range(&self.tokens[at]), subject))
    }

    pub fn offers(&self, offset: usize) -> Offers<'_> {
        let text = &self.files[0].text;
        let word = self.word_at(offset).filter(|&at| range(&self.tokens[at]).start < offset);
        let at =
            word.unwrap_or_else(|| self.tokens.partition_point(|it| range(it).start < offset && !range(it).is_empty()));
        let (typed, last) = (word.map_or(offset..offset, |at| range(&self.tokens[at])), self.tokens[..at].last());
        let since_last = text.get(last.map_or(0, |last| range(last).end)..typed.start).unwrap_or("");
        let mut offers = Offers { typed, ..Offers::default() };
        match word.map(|at| &self.tokens[at]).or(last).map(|token| (&token.kind, &text[range(token)])) {
            _ if since_last.contains('%') => {}
            Some((Tok::Characters(_) | Tok::OpenQuote | Tok::Title(_), _)) => {}
            Some((Tok::Tag(_), _)) if word.is_some() => {
                (offers.typed.start, offers.tags) = (offers.typed.start + 1, true)
            }
            Some((Tok::Broken, "'")) if since_last.is_empty() => offers.tags = true,
            _ if let Some(members) = self.members(at) => (offers.names, offers.attributes) = members,
            _ => {
                let roles = self.role_after(at);
                offers.names = self.visible(offset).filter(|it| roles.is_empty() || roles.contains(&it.role)).collect();
                offers.words = Word::ALL.iter().map(|word| word.text()).filter(|_| roles.is_empty()).collect();
            }
        }
        offers
    }
}
