//! Completion, hover and go-to-definition. All that they show is plain text, as much of it is users' own.

use std::rc::Rc;
use std::sync::Arc;

use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, Hover, HoverContents, Location, MarkupContent, MarkupKind, TextEdit,
};
use tactus_bytecode::{Attribute, Place, SourceFile, tag_key};
use tactus_compiler::outline::{Definition, Outline, Role, Subject};
use tactus_controller::Draft;
use tactus_vm::plant::{TagKind, TagSpec};

use crate::places;
use crate::workspace::Workspace;

pub(crate) struct Cursor<'a> {
    pub file: Arc<SourceFile>,
    pub offset: usize,
    pub outline: Outline,
    pub draft: Rc<Draft>,
    pub workspace: &'a Workspace,
}

fn of_attribute(attribute: Attribute) -> &'static str {
    use Attribute::*;
    match attribute {
        Opn => "BITS: 1 when confirmed open",
        Cls => "BITS: 0 when confirmed closed",
        Val => "BITS or NUM: the output",
        Mve => "NUM: the measured value, in engineering units",
        Ole => "NUM: the low end of the range",
        Ohe => "NUM: the high end of the range",
        Ile => "NUM: the low alarm limit",
        Ihe => "NUM: the high alarm limit",
        Al => "BITS: 1 while in alarm",
        Stat => "BITS: 1 bad quality, 2 forced, 3 low, 4 high, 5 discrepancy",
        Inse => "NUM: a loop's setpoint",
        Gain => "NUM: a loop's gain",
        Ic => "NUM: a loop's integral time, in seconds",
        Dc => "NUM: a loop's derivative time, in seconds",
        Auto => "BITS: 1 while a loop is in automatic",
        Et => "NUM: a loop's setpoint less its measurement",
        Inm => "NUM: the measurement, as a fraction of the range",
        Ins => "NUM: a loop's setpoint, as a fraction of the range",
        Smt => "NUM: the input's smoothing time, in seconds",
        Mt => "NUM: seconds since the last good reading",
        Immp => "PLAD: a loop's measurement",
        Insp => "PLAD: a loop's remote setpoint",
        Outp => "PLAD: a loop's output",
    }
}

fn of_tag(spec: &TagSpec) -> String {
    let parts = [
        Some(spec.kind.to_string()),
        spec.range.map(|[low, high]| format!("{low} to {high}")),
        (!spec.unit.is_empty()).then(|| format!("in {}", spec.unit)),
        (spec.kind == TagKind::Valve).then(|| format!("travels for {}", spec.travel)),
        (!spec.description.is_empty()).then(|| spec.description.clone()),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
}

fn kind(role: Role) -> Kind {
    match role {
        Role::Macro => Kind::CONSTANT,
        Role::Variable => Kind::VARIABLE,
        Role::Label => Kind::REFERENCE,
        Role::Plist => Kind::STRUCT,
        Role::Field => Kind::FIELD,
        Role::Sequence | Role::Prototype => Kind::FUNCTION,
    }
}

impl Cursor<'_> {
    fn tag(&self, key: &str) -> Option<&(TagSpec, Place)> {
        self.draft.tags.iter().find(|(spec, _)| tag_key(&spec.name) == key)
    }

    /// A line of SEQNUM stands for the sequence in another module, if there is one.
    fn place_of(&self, definition: &Definition) -> Place {
        let elsewhere = self.draft.modules.iter().filter(|_| definition.role == Role::Prototype).find_map(|each| {
            let sequence = each.module.sequences.iter().find(|it| *it.name == *definition.name)?;
            let first = sequence.lines.statements.first()?.1;
            let file = each.module.files.get(first.file as usize)?;
            let is_head = |line: &u32| file.line(*line).trim_start().to_ascii_uppercase().starts_with("SEQUENCE ");
            Some(Place::whole_line(file, (1..=first.line).rev().find(is_head).unwrap_or(first.line)))
        });
        elsewhere.unwrap_or_else(|| definition.place.clone())
    }

    pub fn completions(&self) -> Vec<CompletionItem> {
        let offers = self.outline.offers(self.offset);
        let item = |label: &str, kind: Kind, detail: Option<String>| CompletionItem {
            label: label.to_owned(),
            kind: Some(kind),
            detail,
            text_edit: Some(TextEdit::new(places::range(&self.file, offers.typed.clone()), label.to_owned()).into()),
            ..Default::default()
        };
        let tags = self.draft.tags.iter().filter(|_| offers.tags);
        let attributes = Attribute::ALL.iter().filter(|_| offers.attributes);
        let all = (offers.names.iter().map(|it| item(&it.name, kind(it.role), Some(it.meaning.clone()))))
            .chain(tags.map(|(spec, _)| item(&spec.name, Kind::VALUE, Some(of_tag(spec)))))
            .chain(attributes.map(|&it| item(it.name(), Kind::PROPERTY, Some(of_attribute(it).to_owned()))))
            .chain(offers.words.iter().map(|word| item(word, Kind::KEYWORD, None)));
        let mut seen = std::collections::BTreeSet::new();
        all.filter(|item| seen.insert((item.label.clone(), item.detail.clone()))).collect()
    }

    pub fn hover(&self) -> Option<Hover> {
        let (bytes, subject) = self.outline.subject(self.offset)?;
        let described = |it: &&Definition| {
            let place = self.place_of(it);
            format!("{}: {}\n{}", it.name, it.meaning, place.file.line(place.line()).trim_start())
        };
        let value = match subject {
            Subject::Defined(all) if all.is_empty() => return None,
            Subject::Defined(all) => all.iter().map(described).collect::<Vec<String>>().join("\n\n"),
            Subject::Tag(key) => self.tag(&key).map(|(spec, _)| format!("{}: {}", spec.name, of_tag(spec)))?,
            Subject::Attribute(attribute) => of_attribute(attribute).to_owned(),
            Subject::Included(file) => file.name.clone(),
        };
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value });
        Some(Hover { contents, range: Some(places::range(&self.file, bytes)) })
    }

    pub fn definitions(&self) -> Vec<Location> {
        let places: Vec<Place> = match self.outline.subject(self.offset).map(|(_, subject)| subject) {
            Some(Subject::Defined(all)) => all.into_iter().map(|it| self.place_of(it)).collect(),
            Some(Subject::Tag(key)) => self.tag(&key).map(|(_, place)| place.clone()).into_iter().collect(),
            Some(Subject::Included(file)) => vec![Place::new(&file, 0..0)],
            Some(Subject::Attribute(_)) | None => Vec::new(),
        };
        places.iter().filter_map(|place| self.workspace.location(place)).collect()
    }
}
