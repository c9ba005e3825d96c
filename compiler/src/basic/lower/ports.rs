//! The real-time declarations: structures, the three kinds of port, events, and the joins between sections.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use tactus_bytecode::ports::{self, Cause, Mapping, Path, Source, TaskPort};
use tactus_bytecode::{
    Attribute, Diagnostic, Dimension, Field, FieldUse, Layout, Mention, OWN, Shape, Type, limits, tag_key,
};

use super::names::items_in;
use super::{Lower, counted};
use crate::basic::ast::{Declaration, Member, Name, ProcessPort};
use crate::report::{Each, Outcome, Reported};

/// Items that one statement moves.
const MOST_ITEMS: u64 = 100_000;

#[derive(Default)]
pub(super) struct Declared {
    structures: BTreeMap<Rc<str>, (Name, Structure)>,
    pub ports: BTreeMap<Rc<str>, (Name, Port)>,
    pub signalled: BTreeSet<Rc<str>>,
    pub awaited: Vec<Name>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Structure(pub Rc<[Member]>);

impl Structure {
    /// How many numbers, or how many texts.
    pub fn items(&self, ty: Type) -> u32 {
        self.0.iter().filter(|member| member.ty == ty).map(|member| items_in(&member.dimensions) as u32).sum()
    }

    fn all_items(&self) -> usize {
        (self.items(Type::Double) + self.items(Type::Text)) as usize
    }

    /// As it would be declared. Two that are written alike are the same.
    pub fn written(&self) -> String {
        let runs = self.0.chunk_by(|a, b| a == b).map(|run| {
            let highs: Vec<String> = run[0].dimensions.iter().map(|it| it.high().to_string()).collect();
            let count = if run.len() > 1 { format!("{} OF ", run.len()) } else { String::new() };
            let bounds = if highs.is_empty() { String::new() } else { format!("({})", highs.join(",")) };
            format!("{count}{}{bounds}", if run[0].ty == Type::Text { "STRING" } else { "NUMERIC" })
        });
        runs.collect::<Vec<String>>().join(", ")
    }

    /// With arrays that start at 1.
    fn without_item_0(&self) -> Structure {
        let shorter = |it: &Dimension| Dimension { low: 1, len: it.len - 1 };
        Structure(
            self.0.iter().map(|it| Member { dimensions: it.dimensions.iter().map(shorter).collect(), ..*it }).collect(),
        )
    }
}

#[derive(Clone)]
pub(super) enum Port {
    /// The dimensions that PRODIM gives it, and by place from 0 each element that has been declared.
    Process(Vec<Dimension>, BTreeMap<u32, Rc<Element>>),
    Event(Cause),
    /// With a field for its numbers and one for its texts, if it has any.
    Data(Vec<Dimension>, Structure, Vec<FieldUse>),
    Message(Structure),
}

pub(super) struct Element {
    pub declared: ProcessPort,
    pub structure: Structure,
    /// For each item: the key of its tag, and the attribute if one is named.
    pub tags: Vec<(String, Option<Attribute>)>,
}

impl Lower<'_> {
    pub(super) fn declare_ports(&mut self) {
        let is_join =
            |declaration: &&Declaration| matches!(declaration, Declaration::Path(..) | Declaration::Assign(..));
        let (joins, ports): (Vec<&Declaration>, Vec<&Declaration>) =
            self.program.declarations.iter().partition(is_join);
        ports.into_iter().chain(joins).for_each(|declaration| _ = self.declaration(declaration));
        for (name, port) in self.ports.ports.values() {
            let Port::Process(dimensions, elements) = port else { continue };
            let shape = Shape { ty: Type::Double, len: Some(items_in(dimensions) as u32) };
            let missing = (0..shape.items()).find(|place| !elements.contains_key(place));
            if let Some(place) =
                missing.filter(|_| !self.report.incomplete && !self.report.doubtful.contains(&name.text))
            {
                let element = Layout::of(dimensions.clone()).item_name(&name.text, shape, place);
                self.report.error(name.origin, format!("{element} has no PROCESS declaration"));
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration) -> Outcome<()> {
        let (name, port) = match declaration {
            Declaration::Structure(name, members) => return self.declare_structure(name, members),
            Declaration::Prodim(arrays) => {
                return self.each(arrays, |this, (name, bounds)| this.prodim(name, bounds)).map(drop);
            }
            Declaration::Process(port) => {
                return self.process_port(port).inspect_err(|_| self.report.doubt(&port.name.text));
            }
            Declaration::Path(ends, structure) => return self.path(ends, structure.as_ref()),
            Declaration::Assign(names, limits) => return self.mapping(names, limits),
            Declaration::Event(name, access) => (name, self.event_source(name, access.as_ref().unwrap_or(name))),
            Declaration::Shared(name, bounds, structure) => (name, self.shared(name, bounds, structure.as_ref())),
            Declaration::Message(name, structure) => (name, self.structure(Some(structure)).map(Port::Message)),
        };
        let port = port.inspect_err(|_| self.report.doubt(&name.text))?;
        self.add_port(name, port)
    }

    fn add_port(&mut self, name: &Name, port: Port) -> Outcome<()> {
        if let Some((first, _)) = self.ports.ports.get(&name.text) {
            return Err(self.report.twice(name.origin, first.origin, format!("{name} is declared twice")));
        }
        self.ports.ports.insert(Rc::clone(&name.text), (name.clone(), port));
        Ok(())
    }

    fn declare_structure(&mut self, name: &Name, members: &[(u32, Member)]) -> Outcome<()> {
        let items =
            members.iter().map(|(count, it)| u64::from(*count) * items_in(&it.dimensions)).fold(0, u64::saturating_add);
        if items > MOST_ITEMS {
            self.report.doubt(&name.text);
            return Err(self.report.error(name.origin, format!("{name} has more than {MOST_ITEMS} items")));
        }
        let all = members.iter().flat_map(|(count, member)| std::iter::repeat_n(member.clone(), *count as usize));
        match self.ports.structures.insert(Rc::clone(&name.text), (name.clone(), Structure(all.collect()))) {
            Some((first, _)) => Err(self.report.twice(name.origin, first.origin, format!("{name} is declared twice"))),
            None => Ok(()),
        }
    }

    /// With no name, one number.
    fn structure(&mut self, name: Option<&Name>) -> Outcome<Structure> {
        let Some(name) = name else {
            return Ok(Structure([Member { ty: Type::Double, dimensions: Vec::new() }].into()));
        };
        self.ports.structures.get(&name.text).map(|(_, structure)| structure.clone()).ok_or_else(|| {
            let diagnostic = Diagnostic::error(format!("no earlier line declares a STRUCTURE {name}"));
            self.report.unknown(name.origin, &name.text, diagnostic, self.ports.structures.keys().map(|name| &**name))
        })
    }

    fn prodim(&mut self, name: &Name, bounds: &[u32]) -> Outcome<()> {
        let dimensions: Vec<Dimension> = bounds.iter().map(|&len| Dimension { low: 1, len }).collect();
        if items_in(&dimensions) > MOST_ITEMS {
            return Err(self.report.error(name.origin, format!("{name} has more than {MOST_ITEMS} elements")));
        }
        self.add_port(name, Port::Process(dimensions, BTreeMap::new()))
    }

    /// One of the names in an access string.
    fn tag(&mut self, text: &str, access: &Name) -> Outcome<(String, Option<Attribute>)> {
        let (tag, attribute) = match text.trim().rsplit_once('.') {
            Some((tag, attribute)) => {
                (tag, Some(Attribute::named(attribute).filter(|it| it.ty() != Type::Tag).ok_or(attribute)))
            }
            None => (text.trim(), None),
        };
        let key = tag_key(tag);
        let message = match attribute.transpose() {
            _ if key.is_empty() || !key.bytes().all(|byte| byte.is_ascii_graphic()) => {
                format!("{tag:?} is not the name of a tag")
            }
            Err(attribute) => format!("{attribute:?} is not an attribute that holds a number"),
            Ok(attribute) => {
                self.report.mention(Mention::Tag(key.clone()), access.origin);
                return Ok((key, attribute));
            }
        };
        Err(self.report.error_with(
            access.origin,
            message,
            "name the port's tags, as in \"TT101\" or \"TIC101.INSE, FV2\"",
        ))
    }

    fn process_port(&mut self, declared: &ProcessPort) -> Outcome<()> {
        let (name, access) = (&declared.name, declared.access.as_ref().unwrap_or(&declared.name));
        let tags = self.each(access.text.split(','), |this, tag| this.tag(tag, access))?;
        let whole = self.structure(declared.structure.as_ref())?;
        let Some(structure) =
            [whole.without_item_0(), whole.clone()].into_iter().find(|it| it.all_items() == tags.len())
        else {
            let wanted = counted(whole.without_item_0().all_items(), "item");
            let message = format!("{name} has {wanted}, and names {}", counted(tags.len(), "tag"));
            return Err(self.report.error_with(
                access.origin,
                message,
                "name a tag for each, with commas between them",
            ));
        };
        if let Some(attribute) = tags.iter().filter_map(|(_, it)| *it).find(|it| declared.writes && it.is_derived()) {
            return Err(self.report.error(access.origin, format!("{attribute} cannot be written: make this an INPUT")));
        }
        let element = Rc::new(Element { declared: declared.clone(), structure, tags });
        if declared.subscripts.is_empty() {
            return self.add_port(name, Port::Process(Vec::new(), [(0, element)].into()));
        }
        let Some((_, Port::Process(dimensions, elements))) = self.ports.ports.get_mut(&name.text) else {
            return Err(self.report.error(name.origin, format!("no earlier PRODIM declares {name}")));
        };
        let subscripts: Vec<i64> = declared.subscripts.iter().map(|&subscript| subscript.into()).collect();
        let (layout, shape) = (Layout::of(dimensions.clone()), Shape::scalar(Type::Double));
        let Some(place) = layout.item(shape, &subscripts) else {
            return Err(self
                .report
                .error(name.origin, format!("the subscripts of {name} are ({})", layout.bounds(shape))));
        };
        let is_alike = |it: &Element| {
            (it.declared.reads, it.declared.writes, &it.structure)
                == (declared.reads, declared.writes, &element.structure)
        };
        let (other, what) = match (elements.get(&place), elements.values().next()) {
            (Some(other), _) => (other, "is declared twice"),
            (_, Some(other)) if !is_alike(other) => {
                (other, "differs in its direction or its structure from the others")
            }
            _ => {
                elements.insert(place, element);
                return Ok(());
            }
        };
        Err(self.report.twice(name.origin, other.declared.name.origin, format!("this element of {name} {what}")))
    }

    fn event_source(&mut self, name: &Name, access: &Name) -> Outcome<Port> {
        let text = access.text.to_ascii_uppercase().replace(' ', "");
        let number = text.strip_prefix("EVENT(").and_then(|rest| rest.strip_suffix(')')?.parse().ok());
        let cause = match number {
            Some(number) => Cause::Number(number),
            None if access.text.contains([',', '.']) => {
                let hint = "name one digital tag, or one of CASL's events as in \"EVENT(5)\"";
                return Err(self.report.error_with(access.origin, "this cannot cause an event", hint));
            }
            None => Cause::Tag(self.tag(&access.text, access)?.0),
        };
        self.module.ports.sources.push(Source {
            event: name.to_string(),
            cause: cause.clone(),
            span: access.origin.span,
        });
        Ok(Port::Event(cause))
    }

    /// The numbers of its elements are one field of the module's block, and their texts another.
    fn shared(&mut self, name: &Name, bounds: &[u32], structure: Option<&Name>) -> Outcome<Port> {
        let structure = self.structure(structure)?;
        let elements: Vec<Dimension> = bounds.iter().map(|&high| Dimension { low: 0, len: high + 1 }).collect();
        let mut fields: Vec<FieldUse> = Vec::new();
        for (ty, field) in [(Type::Double, name.to_string()), (Type::Text, format!("{name}$"))] {
            let within = Some(Dimension { low: 1, len: structure.items(ty) }).filter(|it| it.len != 1);
            let dimensions: Vec<Dimension> = elements.iter().copied().chain(within).collect();
            let shape = match items_in(&dimensions) {
                0 => continue,
                items if items <= limits::ARRAY_ITEMS.into() => {
                    Shape { ty, len: (!dimensions.is_empty()).then_some(items as u32) }
                }
                _ => {
                    return Err(self
                        .report
                        .error(name.origin, format!("{name} has more than {} items", limits::ARRAY_ITEMS)));
                }
            };
            // One number or one text means the same whatever stands beside it.
            let meaning = within.map_or_else(String::new, |_| structure.written());
            let block = self.module.plists.entry(OWN.to_owned()).or_default();
            block.instances.insert(1, None);
            block.fields.push(Field {
                layout: Layout { meaning, ..Layout::of(dimensions) },
                ..Field::new(field.clone(), shape)
            });
            self.report.mention(Mention::Field { plist: OWN.to_owned(), field: field.clone() }, name.origin);
            fields.push(FieldUse { plist: OWN.to_owned(), name: field, shape });
        }
        self.module.ports.shared.push(ports::Shared {
            name: name.to_string(),
            structure: structure.written(),
            bounds: bounds.to_vec(),
            fields: fields.iter().map(|field| field.name.clone()).collect(),
        });
        Ok(Port::Data(elements, structure, fields))
    }

    /// A section of this module needs no declaration of its own for a port that a path gives a structure.
    fn path(&mut self, [sender, from, receiver, to]: &[Name; 4], structure: Option<&Name>) -> Outcome<()> {
        let structure = structure.map(|name| self.structure(Some(name))).transpose()?;
        for (port, structure) in [from, to].into_iter().flat_map(|port| structure.iter().map(move |it| (port, it))) {
            self.ports.ports.entry(Rc::clone(&port.text)).or_insert((port.clone(), Port::Message(structure.clone())));
        }
        let (span, structure) = (sender.origin.to(to.origin).span, structure.map(|it| it.written()));
        let [from, to] = [(sender, from), (receiver, to)]
            .map(|(task, port)| TaskPort { task: task.to_string(), port: port.to_string() });
        self.module.ports.paths.push(Path { from, to, structure, span });
        Ok(())
    }

    fn mapping(&mut self, [section, port, target]: &[Name; 3], limits: &[Vec<[u32; 2]>; 2]) -> Outcome<()> {
        if !matches!(self.ports.ports.get(&target.text), Some((_, Port::Data(..)))) {
            return Err(self.no_port(target, "SHARED"));
        }
        let (at, span) =
            (TaskPort { task: section.to_string(), port: port.to_string() }, section.origin.to(target.origin).span);
        self.module.ports.mappings.push(Mapping { at, target: target.to_string(), limits: limits.clone(), span });
        Ok(())
    }

    pub(super) fn no_port(&mut self, name: &Name, word: &str) -> Reported {
        let diagnostic = Diagnostic::error(format!("no {word} declaration names {name}"));
        match self.ports.ports.get(&name.text) {
            Some((other, _)) => {
                let diagnostic = diagnostic.also(self.report.place(other.origin), "it is a port of another kind");
                self.report.add(name.origin, diagnostic)
            }
            None => {
                self.report.unknown(name.origin, &name.text, diagnostic, self.ports.ports.keys().map(|name| &**name))
            }
        }
    }
}
