//! Finds what each net names: a variable of another module, a tag, or its own data.

use std::collections::BTreeMap;
use std::sync::Arc;

use tactus_bytecode::diagnostic::nearest;
use tactus_bytecode::net::{Address, Net, NodeKind, SignalType, Variable};
use tactus_bytecode::{Attribute, Diagnostic, Diagnostics, Place, Shape, Type, Verified, block_name};
use tactus_vm::net::{Circuit, Draft, NoClock, Source};
use tactus_vm::plant::{TagKind, TagNames, Wiring};
use tactus_vm::{Cell, Program, TagId};

use crate::World;

/// Those that a name can end in, after `_`. Each changes only when its tag is written or read.
const ATTRIBUTES: [Attribute; 10] = {
    use Attribute::*;
    [Opn, Cls, Val, Mve, Al, Stat, Ile, Ihe, Inse, Auto]
};

#[derive(Clone, Copy)]
pub(crate) struct Named<'a> {
    pub name: &'a Arc<str>,
    pub module: &'a Verified,
    pub net: &'a Arc<Net>,
}

impl<'a> Named<'a> {
    pub fn place(self, variable: &Variable) -> Option<Place> {
        variable.span.place(&self.module.files)
    }

    pub fn outputs(self) -> impl Iterator<Item = &'a Variable> {
        self.net.outputs.iter().map(move |&at| &self.net.variables[at as usize])
    }

    pub fn line(self, node: usize) -> Place {
        let line = self.net.nodes[node].line;
        Place::whole_line(&self.module.files[line.file as usize], line.line)
    }
}

/// In the order of their names.
pub(crate) fn nets(world: &World) -> Vec<Named<'_>> {
    let modules = world.modules.iter().filter_map(|(name, loaded)| Some((name, loaded.code.as_ref()?)));
    modules.filter_map(|(name, module)| Some(Named { name, module, net: module.net.as_ref()? })).collect()
}

struct Linker<'a> {
    nets: Vec<Named<'a>>,
    tags: &'a TagNames,
    /// By name: each net that defines it.
    defined: BTreeMap<&'a str, Vec<(usize, &'a Variable)>>,
    drivers: BTreeMap<TagId, (usize, &'a Variable)>,
    found: Diagnostics,
}

impl<'a> Linker<'a> {
    /// A `_` stands for the `-` that a name cannot have.
    fn tag(&self, name: &str) -> Option<TagId> {
        self.tags.find(&name.replace('_', ""))
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        const MOST_SUGGESTIONS: usize = 100;
        let error = Diagnostic::error(format!("`{name}` is no tag of the plant, and no other module defines it"));
        let known = self.defined.keys().copied().chain(self.tags.current.keys().map(String::as_str));
        let near = nearest(&name.replace('_', ""), known.take_while(|_| self.found.0.len() < MOST_SUGGESTIONS));
        error.hint(
            match near.map(|near| {
                self.tags.current.get(&near).map_or(near, |&id| self.tags.name(id).replace(['-', '/'], "_"))
            }) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "add the tag to the plant file, load the module that defines it, or declare it here with `imm`"
                    .to_owned(),
            },
        )
    }

    fn output(&mut self, part: usize, variable: &'a Variable) -> Result<TagId, Box<Diagnostic>> {
        let Variable { name, .. } = variable;
        let twice = |this: &Self, (other, first): (usize, &Variable), what: &str| {
            let error =
                Diagnostic::error(format!("{what} is assigned twice: {} assigns it too", this.nets[other].name));
            error.also(this.nets[other].place(first), "here").hint("only one assignment may give it its value")
        };
        if let Some(&first) = self.defined.get(&**name).and_then(|all| all.first()) {
            return Err(twice(self, first, name).into());
        }
        let tag = self.tag(name).ok_or_else(|| self.unknown(name))?;
        let spec = &self.tags.specs[tag.index()];
        let why = match self.drivers.insert(tag, (part, variable)) {
            Some(first) => return Err(twice(self, first, &spec.name).into()),
            None if spec.wiring == Wiring::Input => "an input of its device",
            None if spec.kind == TagKind::Loop => "a loop",
            None => return Ok(tag),
        };
        Err(Diagnostic::error(format!("a net cannot drive {}: it is {why}", spec.name)).into())
    }

    fn attribute(&self, name: &str) -> Option<Result<Source, Box<Diagnostic>>> {
        let is_switch = |tag: TagId| matches!(self.tags.specs[tag.index()].kind, TagKind::Digital | TagKind::Valve);
        if let Some(tag) = self.tag(name) {
            return Some(Ok(Source::Tag(tag, if is_switch(tag) { Attribute::Opn } else { Attribute::Mve })));
        }
        let (tag, attribute) =
            name.rsplit_once('_').and_then(|(tag, it)| Some((self.tag(tag)?, Attribute::named(it)?)))?;
        let spec = &self.tags.specs[tag.index()];
        let has = match attribute {
            Attribute::Opn | Attribute::Cls => is_switch(tag),
            Attribute::Inse | Attribute::Auto => spec.kind == TagKind::Loop,
            other => ATTRIBUTES.contains(&other),
        };
        let refusal = || {
            Diagnostic::error(format!("a net cannot read {attribute} of {}, whose kind is {}", spec.name, spec.kind))
                .into()
        };
        Some(has.then_some(Source::Tag(tag, attribute)).ok_or_else(refusal))
    }

    fn outside(&self, name: &str, ty: SignalType) -> Result<Source, Box<Diagnostic>> {
        let driver = Address::of(name).and_then(|_| self.drivers.get(&self.tag(name)?)).map(std::slice::from_ref);
        let place = |&(part, variable): &(usize, &Variable)| self.nets[part].place(variable);
        match driver.or(self.defined.get(name).map(Vec::as_slice)).unwrap_or(&[]) {
            &[(part, variable)] if variable.ty == ty => Ok(Source::Signal(part, variable.signal)),
            [other] => {
                let message =
                    format!("`{name}` is an imm {ty} here, and an imm {} in {}", other.1.ty, self.nets[other.0].name);
                Err(Diagnostic::error(message).also(place(other), "it is defined here").into())
            }
            [first, second, ..] => {
                let error = Diagnostic::error(format!("two modules define `{name}`")).hint("rename one of them");
                Err(error.also(place(first), "one is here").also(place(second), "and one here").into())
            }
            [] if ty.is_value() => self.attribute(name).unwrap_or_else(|| Err(self.unknown(name).into())),
            [] => Err(Diagnostic::error(format!("no module defines the {ty} `{name}`"))
                .hint("load that module first, or together with this")
                .into()),
        }
    }

    fn sources(&mut self, part: usize, program: &Program) -> BTreeMap<u32, Source> {
        let (named, mut sources) = (self.nets[part], BTreeMap::new());
        let block = program.table(&block_name(named.name));
        let fields =
            block.iter().flat_map(|table| &table.fields).filter(|field| field.shape == Shape::scalar(Type::Int));
        let columns: BTreeMap<&String, _> = fields.map(|field| (&field.name, field.column)).collect();
        for (at, node) in named.net.nodes.iter().enumerate() {
            let source = match &node.kind {
                NodeKind::Outside(name, ty) => self.outside(name, *ty),
                NodeKind::Data(field, _) => match columns.get(field).zip(block.and_then(|table| table.declared_row(1)))
                {
                    Some((&column, row)) => Ok(Source::Cell(Cell { column, row, index: 0 })),
                    None => Err(Diagnostic::error(format!("{} would lack its INT {field}", named.name))
                        .hint("load the code and the data together")
                        .into()),
                },
                _ => continue,
            };
            match source {
                Ok(source) => _ = sources.insert(at as u32, source),
                Err(error) => self.found.push(error.at(named.line(at))),
            }
        }
        sources
    }
}

/// `program` has the world's sequences and data.
pub(crate) fn link(world: &World, program: &Program, tags: &TagNames) -> Result<Option<Arc<Circuit>>, Diagnostics> {
    let (nets, mut defined) = (nets(world), BTreeMap::<&str, Vec<_>>::new());
    if nets.is_empty() {
        return Ok(None);
    }
    for (part, named) in nets.iter().enumerate() {
        named
            .net
            .variables
            .iter()
            .filter(|it| it.own)
            .for_each(|it| defined.entry(&it.name).or_default().push((part, it)));
    }
    let mut linker =
        Linker { nets: nets.clone(), tags, defined, drivers: BTreeMap::new(), found: Diagnostics::default() };
    let mut drafts = Vec::new();
    for (part, &named) in nets.iter().enumerate() {
        let mut output =
            |variable| linker.output(part, variable).map_err(|why| linker.found.push(why.at(named.place(variable))));
        let tags = named.outputs().filter_map(|variable| output(variable).ok()).collect();
        let versions = named.module.sequences.iter().map(|sequence| program.sequences.get(&sequence.name).copied());
        let versions = versions.collect::<Option<_>>().ok_or("a routine of a net is missing")?;
        let (name, module, net) = (Arc::clone(named.name), named.module.clone(), Arc::clone(named.net));
        drafts.push(Draft { name, module, net, sources: BTreeMap::new(), tags, versions });
    }
    drafts.iter_mut().enumerate().for_each(|(part, draft)| draft.sources = linker.sources(part, program));
    linker.found.check()?;
    Circuit::new(&drafts, program).map(|circuit| Some(Arc::new(circuit))).map_err(|why| {
        let (part, node, message, hint) = match why {
            NoClock::NotMade(part, node) => (
                part,
                node,
                "this clock comes from no CLOCK, TIMER or TIMER1",
                "clocks that are assigned to each other never tick",
            ),
            NoClock::WaitsForItself(part, node) => (
                part,
                node,
                "this clock can never tick: it is clocked by a clock that waits for itself",
                "leave out the clock argument of one CLOCK or TIMER in the ring, so that it has iClock",
            ),
        };
        Diagnostic::error(message).at(nets[part].line(node as usize)).hint(hint).into()
    })
}
