//! The verifier. Of a module that passes, the loader and the machine may assume:
//!
//! - every index points into its table, and every jump at an instruction;
//! - every operand has the type that its instruction wants, and every call the arguments of its signature;
//! - the last instruction of a sequence does not run on into nothing;
//! - a phase ends or uses up its budget: only instructions that do one or the other jump backwards;
//! - a reference is made from a variable or a field of its type, and goes only to a call;
//! - a net's routines call only each other, and neither wait nor reach a job or a tag;
//! - the sizes are within [`limits`], and names are plain text.

mod net;
mod operands;

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use crate::ports::Shared;
use crate::{Const, Kind, LabelRef, Module, Op, Plist, Sequence, Shape, Type, envelope, limits};

/// Why a module cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invalid(pub String);

impl std::fmt::Display for Invalid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Invalid {}

/// A module that has passed the verifier. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verified(Arc<Module>);

impl Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.0
    }
}

impl Verified {
    pub fn new(module: Module) -> Result<Verified, Invalid> {
        check_module(&module).map_err(Invalid)?;
        Ok(Verified(Arc::new(module)))
    }

    /// Reads a `.tmod` file.
    pub fn decode(bytes: &[u8]) -> Result<Verified, Invalid> {
        Verified::new(envelope::MODULE.decode(bytes).map_err(Invalid)?)
    }

    /// As it is loaded under a name: see [`OWN`](crate::OWN).
    pub fn named(&self, module: &str) -> Result<Verified, Invalid> {
        self.0.named(module).map_or_else(|| Ok(self.clone()), Verified::new)
    }

    pub fn shared(&self) -> &Arc<Module> {
        &self.0
    }

    pub fn encode(&self) -> Vec<u8> {
        envelope::MODULE.encode(&*self.0)
    }
}

type Checked<T = ()> = Result<T, String>;

fn require(condition: bool, otherwise: &str) -> Checked {
    if condition { Ok(()) } else { Err(otherwise.to_owned()) }
}

fn check_names<'a>(names: impl IntoIterator<Item = &'a String>, what: &str) -> Checked {
    let mut seen = BTreeSet::new();
    for name in names {
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_lowercase()) {
            return Err(format!("{name:?} is not a name for a {what}"));
        }
        if !seen.insert(name) {
            return Err(format!("the {what} {name} is there twice"));
        }
    }
    Ok(())
}

fn check_module(module: &Module) -> Checked {
    require(!module.files.is_empty(), "it carries no source")?;
    check_names(module.plists.keys(), "PLIST")?;
    check_names(module.sequences.iter().map(|sequence| &sequence.name), "sequence")?;
    for (name, plist) in &module.plists {
        check_plist(plist).map_err(|why| format!("PLIST {name}: {why}"))?;
    }
    module.excess().map_or(Ok(()), Err)?;
    let declared = module.plists.iter().flat_map(|(name, plist)| {
        plist.fields.iter().map(move |field| (name.as_str(), field.name.as_str(), field.shape))
    });
    let declared: BTreeSet<(&str, &str, Shape)> = declared.collect();
    for sequence in &module.sequences {
        check_tables(module, &declared, sequence)
            .and_then(|()| check_instructions(module, sequence))
            .map_err(|why| format!("sequence {}: {why}", sequence.name))?;
    }
    check_ports(module)?;
    module.net.iter().try_for_each(|net| net::check(module, net).map_err(|why| format!("its net: {why}")))
}

fn check_ports(module: &Module) -> Checked {
    let is_task = |name: &String| {
        module
            .sequences
            .iter()
            .any(|it| it.name == *name && it.code.parameters == 0 && it.code.traits.urgency.is_some())
    };
    require(module.starts.iter().all(is_task), "it starts a task that it lacks")?;
    check_names(module.ports.sources.iter().map(|source| &source.event), "process event")?;
    check_names(module.ports.shared.iter().map(|shared| &shared.name), "data port")?;
    check_names(module.ports.stations.iter().map(|station| &station.name), "data station")?;
    check_names(module.ports.exports.iter().map(|export| &export.name), "global")?;
    check_names(module.ports.imports.iter().map(|import| &import.name), "global")?;
    let mut sizes = module.ports.stations.iter().flat_map(|it| [it.grid.width, it.grid.page, it.grid.lines]);
    require(sizes.all(|size| size != Some(0)), "a data station has no room")?;
    let elements = |bounds: &[u32]| bounds.iter().try_fold(1, |all: u32, high| all.checked_mul(high.checked_add(1)?));
    let fits = |shared: &Shared| elements(&shared.bounds).is_some_and(|elements| elements <= limits::ARRAY_ITEMS);
    require(module.ports.shared.iter().all(fits), "a data port has too many elements")
}

fn check_shape(shape: Shape) -> Checked {
    require((1..=limits::ARRAY_ITEMS).contains(&shape.items()), "an array has an impossible length")
}

/// For what outlives a statement or is seen by other code: the machine's own types cannot.
fn check_declared_shape(shape: Shape) -> Checked {
    require(!matches!(shape.ty, Type::Any | Type::Time), "a declaration has a type that only the machine may use")?;
    check_shape(shape)
}

fn check_const(value: &Const, ty: Type) -> Checked {
    require(value.ty().stored_like(ty), "an initial value has the wrong type")?;
    match value {
        Const::Text(text) => check_text(text),
        Const::Tag(key) => check_names([key], "tag"),
        Const::Double(value) => require(value.0.is_finite(), "a DOUBLE is not finite"),
        Const::Int(_) | Const::Num(_) | Const::Long(_) => Ok(()),
    }
}

fn check_text(text: &str) -> Checked {
    require(text.len() <= limits::TEXT_BYTES, "a text is too long")
}

fn check_plist(plist: &Plist) -> Checked {
    require(!plist.instances.is_empty(), "it has no instance")?;
    require(plist.instances.keys().all(|&instance| i32::try_from(instance).is_ok()), "an instance is out of range")?;
    check_names(plist.fields.iter().map(|field| &field.name), "field")?;
    for field in &plist.fields {
        check_declared_shape(field.shape)?;
        require(field.layout.fits(field.shape), "an array's dimensions do not fit its length")?;
        for (instance, runs) in &field.initial {
            require(plist.instances.contains_key(instance), "it has data for an instance that it lacks")?;
            let mut end = 0;
            for run in runs {
                require(u64::from(run.start) >= end, "its initial values overlap")?;
                end = u64::from(run.start) + u64::from(run.count);
                require(end <= field.shape.items().into(), "it has more initial values than items")?;
                check_const(&run.value, field.shape.ty)?;
            }
        }
    }
    Ok(())
}

fn check_kind(module: &Module, kind: &Kind, declared: bool) -> Checked {
    match kind {
        Kind::Value(shape) if declared => check_declared_shape(*shape),
        Kind::Value(shape) => check_shape(*shape),
        Kind::Reference(ty) => check_declared_shape(Shape::scalar(*ty)),
        Kind::Instance(plist) => require(module.plists.contains_key(plist), "it names a PLIST that is not declared"),
    }
}

fn check_tables(module: &Module, declared: &BTreeSet<(&str, &str, Shape)>, sequence: &Sequence) -> Checked {
    let code = &sequence.code;
    require(code.parameters as usize <= code.variables.len(), "it has more parameters than variables")?;
    require(code.variables.len() <= usize::from(u16::MAX), "it has too many variables")?;
    check_names(code.variables.iter().filter_map(|variable| variable.name.as_ref()), "variable")?;
    let mut items = 0;
    for (index, variable) in code.variables.iter().enumerate() {
        check_kind(module, &variable.kind, variable.name.is_some() || index < code.parameters as usize)?;
        let shape = variable.kind.shape();
        items += u64::from(shape.map_or(1, Shape::items));
        let plain = shape.unwrap_or(Shape::scalar(Type::Long));
        require(variable.layout.fits(plain), "an array's dimensions do not fit its length")?;
        require(!variable.holds_labels || plain.ty == Type::Int, "only an INT can hold a label")?;
        require(variable.initial.len() <= shape.map_or(0, Shape::items) as usize, "too many initial values")?;
        for (value, shape) in variable.initial.iter().zip(shape.into_iter().cycle()) {
            check_const(value, shape.ty)?;
        }
    }
    require(items <= limits::FRAME_ITEMS, "its variables hold too many items")?;
    check_names(code.labels.iter().map(|label| &label.name), "label")?;
    check_names(&code.tags, "tag")?;
    code.texts.iter().try_for_each(|text| check_text(text))?;
    code.plists.iter().try_for_each(|plist| check_kind(module, &Kind::Instance(plist.clone()), true))?;
    for field in &code.fields {
        let key = (field.plist.as_str(), field.name.as_str(), field.shape);
        require(declared.contains(&key), "it uses a field that the module does not declare so")?;
    }
    for used in &code.instances {
        let known = module.plists.get(&used.plist).is_some_and(|plist| plist.instances.contains_key(&used.instance));
        require(known, "it uses an instance that the module does not declare")?;
    }
    for callee in &code.callees {
        check_names([&callee.name], "sequence")?;
        callee.parameters.iter().try_for_each(|kind| check_kind(module, kind, true))?;
    }
    Ok(())
}

fn check_instructions(module: &Module, sequence: &Sequence) -> Checked {
    let Sequence { code, lines, .. } = sequence;
    require(code.ops.last().is_some_and(|op| !op.falls_through()), "it runs on past its last instruction")?;
    for (pc, op) in code.ops.iter().enumerate() {
        operands::check(code, pc, op)
            .map_err(|why| format!("instruction {pc} ({}): {why}", op.opcode().spec().name))?;
    }
    let mut places = BTreeSet::new();
    for (index, label) in code.labels.iter().enumerate() {
        let wanted = Op::Label { label: LabelRef(index as u32) };
        let may_be_bare = |op: &Op| code.traits.numbered && !matches!(op, Op::Label { .. });
        let is_there = code.ops.get(label.pc as usize).is_some_and(|op| *op == wanted || may_be_bare(op));
        require(is_there && places.insert(label.pc), "a label is not where its table says")?;
    }
    require(code.ops.iter().filter(|op| matches!(op, Op::Catch { .. })).count() < 2, "it has more than one Catch")?;
    let starts = || lines.statements.iter().map(|(pc, _)| *pc as usize);
    require(starts().is_sorted_by(|a, b| a < b), "its statements are out of order")?;
    require(starts().next_back().is_some_and(|pc| pc < code.ops.len()), "its statements do not match its code")?;
    require(lines.labels.len() == code.labels.len(), "its labels do not match their lines")?;
    let mut places = lines.statements.iter().map(|(_, line)| line).chain(&lines.labels);
    require(places.all(|line| (line.file as usize) < module.files.len()), "a line is in a file that it lacks")
}
