//! The names by which an operator reaches values, and what they stand for.

use tactus_bytecode::diagnostic::nearest;
use tactus_bytecode::net::Address;
use tactus_bytecode::{Attribute, Diagnostic, Diagnostics, Type, tag_key};
use tactus_vm::plant::TagKind;
use tactus_vm::{Cell, FieldEntry, JobNo, Register, Row, Table, TagId};

use super::syntax::job_number;
use crate::controller::Names;

const LONGEST_NAME: usize = 500;

/// What can be read of a job and not written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Position {
    State,
    Sequence,
    Version,
    Label,
    Line,
}

/// Where one value is kept.
#[derive(Clone, Debug)]
pub(super) enum Location {
    Cell(Cell),
    /// An INT whose bits are those of a NUM.
    Overlaid(Cell),
    Attribute(TagId, Attribute),
    Register(JobNo, Register),
    Event(i32),
    /// Of a net.
    Signal(tactus_bytecode::net::Signal),
}

/// A location, the attributes that lead on from the tag in it, and one bit of what they end in.
#[derive(Clone, Debug)]
pub(super) struct Path {
    pub start: Location,
    pub attributes: Vec<Attribute>,
    pub bit: Option<i64>,
}

#[derive(Clone, Debug)]
pub(super) enum Target {
    One(Path),
    Position(JobNo, Position),
    /// The fields of an instance, or one array.
    Fields(Row, Vec<FieldEntry>),
}

/// One part of a name, in upper case, with its subscripts.
pub(crate) struct Part {
    pub name: String,
    pub subscripts: Vec<i64>,
}

impl Part {
    /// Of something that takes one at most.
    pub fn index(&self) -> Result<Option<i64>, Diagnostics> {
        match self.subscripts[..] {
            [] | [_] => Ok(self.subscripts.first().copied()),
            _ => Err(format!("{} takes one subscript at most", self.name).into()),
        }
    }
}

pub(crate) fn part(text: &str) -> Result<Part, Diagnostics> {
    let whole = |index: &str| index.trim().parse().map_err(|_| format!("`{index}` in `{text}` is not a whole number"));
    let (name, subscripts) = match text.trim().strip_suffix(')').and_then(|text| text.split_once('(')) {
        Some((name, list)) => (name, list.split(',').map(whole).collect::<Result<_, _>>()?),
        None => (text, Vec::new()),
    };
    Ok(Part { name: name.trim().to_ascii_uppercase(), subscripts })
}

pub(super) fn find_tag(names: &Names, typed: &str) -> Result<TagId, Diagnostics> {
    names.tags.find(typed).ok_or_else(|| {
        let near = nearest(&tag_key(typed), names.tags.current.keys()).and_then(|key| names.tags.find(&key));
        let hint =
            near.map_or("`tags` lists them".to_owned(), |near| format!("did you mean `{}`?", names.tags.name(near)));
        Diagnostic::error(format!("the plant has no tag `{typed}`")).hint(hint).into()
    })
}

pub(super) fn declared_plists(names: &Names) -> impl Iterator<Item = &Table> {
    names.program.tables.iter().map(|table| &**table).filter(|table| table.declared().next().is_some())
}

pub(crate) fn find_plist<'a>(names: &'a Names, typed: &str) -> Result<&'a Table, Diagnostics> {
    declared_plists(names).find(|table| table.name.eq_ignore_ascii_case(typed)).ok_or_else(|| {
        let known = declared_plists(names).map(|table| &table.name);
        Diagnostic::error(format!("there is no PLIST `{typed}`")).suggest(typed, known).into()
    })
}

pub(crate) fn find_instance(table: &Table, instance: i64) -> Result<Row, Box<Diagnostic>> {
    u32::try_from(instance).ok().and_then(|instance| table.declared_row(instance)).ok_or_else(|| {
        let some: Vec<String> = table.declared().take(20).map(|(instance, _)| instance.to_string()).collect();
        let hint = format!("its instances are {}{}", some.join(", "), if some.len() == 20 { ", ..." } else { "" });
        Diagnostic::error(format!("{}({instance}) is not declared", table.name)).hint(hint).into()
    })
}

pub(crate) fn find_field<'a>(table: &'a Table, typed: &str) -> Result<&'a FieldEntry, Box<Diagnostic>> {
    table.field(&typed.to_ascii_uppercase()).ok_or_else(|| {
        let known = table.fields.iter().map(|field| &field.name);
        Diagnostic::error(format!("{} has no field `{typed}`", table.name)).suggest(typed, known).into()
    })
}

/// The place, from 0, of an item of an array.
pub(crate) fn find_item(field: &FieldEntry, subscripts: &[i64]) -> Result<u32, Box<Diagnostic>> {
    let FieldEntry { name, shape, layout, .. } = field;
    let (given, bounds) =
        (subscripts.iter().map(i64::to_string).collect::<Vec<String>>().join(","), layout.bounds(*shape));
    layout.item(*shape, subscripts).ok_or_else(|| {
        Box::new(Diagnostic::error(match shape.len {
            Some(_) => format!("{name}({given}): the subscript is outside {bounds}"),
            None => format!("{name} is a single {shape}, and takes no subscript"),
        }))
    })
}

impl Target {
    pub fn of(typed: &str, names: &Names) -> Result<Target, Diagnostics> {
        if typed.len() > LONGEST_NAME {
            return Err(
                format!("`{typed:.40}...` is too long for a name, which has at most {LONGEST_NAME} bytes").into()
            );
        }
        if let Some(signal) = super::net::find_signal(names, typed)? {
            return path(Location::Signal(signal), None, &[]);
        }
        let mut parts: Vec<Part> = typed.split('.').map(part).collect::<Result<_, _>>()?;
        // The address of a bit has a point in it.
        if let [byte, bit, ..] = &parts[..]
            && let address = format!("{}.{}", byte.name, bit.name)
            && Address::of(&address).is_some()
        {
            parts.splice(..2, [Part { name: address, subscripts: bit.subscripts.clone() }]);
        }
        if let Ok(table) = find_plist(names, &parts[0].name) {
            join_components(&mut parts, |name| table.field(name).is_some());
        } else if parts[0].name == "JOB" {
            let variables = || names.program.live_versions().flat_map(|(_, it)| &it.sequence.code.variables);
            join_components(&mut parts, |name| variables().any(|it| it.name.as_deref() == Some(name)));
        }
        let (head, rest) = (&parts[0], &parts[1..]);
        let tag = names.tags.find(&head.name).filter(|_| head.subscripts.is_empty());
        let plist = find_plist(names, &head.name).ok();
        let has_field =
            plist.is_some_and(|table| rest.first().is_some_and(|field| table.variable(&field.name).is_some()));
        match (head.name.as_str(), head.index()?, plist, tag) {
            ("JOB", Some(number), ..) if !has_field => of_job(job_number(&number.to_string())?, rest),
            ("EVENT", Some(number), None, _) => {
                let event = i32::try_from(number).map_err(|_| format!("{number} is not the number of an event"))?;
                path(Location::Event(event), None, rest)
            }
            (_, index, Some(table), _) if has_field || tag.is_none() => of_plist(table, index.unwrap_or(1), rest),
            (.., Some(tag)) => match rest.split_first() {
                Some((first, rest)) => path(Location::Attribute(tag, attribute(first)?), first.index()?, rest),
                None => {
                    let is_switch = matches!(names.tags.specs[tag.index()].kind, TagKind::Digital | TagKind::Valve);
                    path(Location::Attribute(tag, if is_switch { Attribute::Opn } else { Attribute::Mve }), None, &[])
                }
            },
            _ => {
                let spelt = typed.trim().get(..head.name.len()).unwrap_or(typed);
                let tags = names.tags.iter().map(|(_, spec)| &spec.name);
                let known = declared_plists(names).map(|table| &table.name).chain(tags);
                let error = Diagnostic::error(format!("`{typed}`: there is no tag or PLIST `{spelt}`"));
                Err(error.hint("a name is TAG.ATTRIBUTE, PLIST(i).FIELD or JOB(n).STATE").suggest(spelt, known).into())
            }
        }
    }
}

/// A simple component of a structure is kept under its whole name, with all the subscripts on the way to it.
fn join_components(parts: &mut Vec<Part>, is_kept: impl Fn(&str) -> bool) {
    let name = |end: usize| parts[1..end].iter().map(|part| part.name.as_str()).collect::<Vec<&str>>().join(".");
    if let Some(end) = (3..=parts.len()).rfind(|&end| is_kept(&name(end))) {
        let subscripts = parts[1..end].iter().flat_map(|part| part.subscripts.clone()).collect();
        let joined = Part { name: name(end), subscripts };
        parts.splice(1..end, [joined]);
    }
}

fn attribute(part: &Part) -> Result<Attribute, Diagnostics> {
    Attribute::named(&part.name).ok_or_else(|| {
        let known = Attribute::ALL.iter().map(|attribute| attribute.name());
        Diagnostic::error(format!("a tag has no attribute `{}`", part.name)).suggest(&part.name, known).into()
    })
}

fn path(start: Location, mut bit: Option<i64>, rest: &[Part]) -> Result<Target, Diagnostics> {
    let mut attributes = Vec::new();
    for part in rest {
        if std::mem::replace(&mut bit, part.index()?).is_some() {
            return Err(format!("a bit has no {}", part.name).into());
        }
        attributes.push(attribute(part)?);
    }
    Ok(Target::One(Path { start, attributes, bit }))
}

fn of_job(job: JobNo, parts: &[Part]) -> Result<Target, Diagnostics> {
    let Some((first, rest)) = parts.split_first() else {
        return Err(format!("say what is wanted of the job, as in JOB({job}).STATE; `job {job}` shows all").into());
    };
    let position = |position: Position| match (&first.subscripts[..], rest) {
        ([], []) => Ok(Target::Position(job, position)),
        _ => Err(format!("nothing can follow JOB({job}).{}", first.name).into()),
    };
    let register = match first.name.as_str() {
        "STATE" => return position(Position::State),
        "SEQUENCE" => return position(Position::Sequence),
        "VERSION" => return position(Position::Version),
        "LABEL" => return position(Position::Label),
        "LINE" => return position(Position::Line),
        "ERROR" => Register::Error,
        "TAG" => Register::Tag,
        "PRIV" => Register::Priv,
        "X1" => Register::X(0),
        "X2" => Register::X(1),
        "X3" => Register::X(2),
        "X4" => Register::X(3),
        name => {
            return path(
                Location::Register(job, Register::Variable(name.to_owned(), first.subscripts.clone())),
                None,
                rest,
            );
        }
    };
    path(Location::Register(job, register), first.index()?, rest)
}

fn of_plist(table: &Table, instance: i64, parts: &[Part]) -> Result<Target, Diagnostics> {
    let row = find_instance(table, instance)?;
    let Some((first, rest)) = parts.split_first() else { return Ok(Target::Fields(row, table.fields.clone())) };
    let (whole, field, start) = &match table.variable(&first.name) {
        Some(found) => found,
        None => find_field(table, &first.name).map(|field| (field, field.clone(), 0))?,
    };
    let (index, bit) = match (field.shape.len, &first.subscripts[..]) {
        (Some(_), []) if rest.is_empty() && (*start, field.shape.ty) == (0, whole.shape.ty) => {
            return Ok(Target::Fields(row, vec![field.clone()]));
        }
        (Some(_), []) => return Err(format!("{} is {}: give a subscript", field.name, field.shape).into()),
        (None, bits) if bits.is_empty() || field.shape.ty == Type::Bits => (0, first.index()?),
        (_, subscripts) => (find_item(field, subscripts)?, None),
    };
    let cell = Cell { column: field.column, row, index: start + index };
    path(if field.shape.ty == whole.shape.ty { Location::Cell(cell) } else { Location::Overlaid(cell) }, bit, rest)
}
