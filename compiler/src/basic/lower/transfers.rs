//! IN and OUT, GET and PUT, RECEIVE and SEND.
//!
//! All that crosses a port is first gathered in a packet, so that it crosses whole, with no loop in which another
//! activity could run, and so that nothing is assigned until all is known to fit.

use std::collections::BTreeMap;
use std::rc::Rc;

use tactus_bytecode::ports::{End, TaskPort};
use tactus_bytecode::{
    Arg, Attribute, Comparison, Const, Diagnostic, Dimension, Exception, FieldUse, Function, InstanceUse, Kind, OWN,
    Opcode, Operand, Reg, Type,
};

use super::names::{Bounds, Symbol, items_in};
use super::ports::{Element, Port, Structure};
use super::values::{blank, in_words};
use super::{Lower, counted};
use crate::basic::ast::{self, ExprKind, Member, PortKind, Transfer};
use crate::builder::{Builds, Local, apply, inputs, is};
use crate::ir::{Cond, Expr, Input, Instance, Place};
use crate::optimise::fold;
use crate::report::{Each, Outcome, Reported};

/// The numbers of a structure and its texts, each if it has any; and where each member is, from 0.
struct Packet {
    parts: Vec<Local>,
    members: Vec<(Member, Local, i32)>,
}

impl Lower<'_> {
    pub(super) fn transfer(&mut self, transfer: &Transfer) -> Outcome<()> {
        let port = self.ports.ports.get(&transfer.port.text).map(|(_, port)| port.clone());
        let (dimensions, structure) = match (transfer.kind, &port) {
            (PortKind::Process, Some(Port::Process(dimensions, elements))) => {
                let Element { declared, structure, .. } = &**elements.values().next().ok_or(Reported)?;
                if !(if transfer.outwards { declared.writes } else { declared.reads }) {
                    let message =
                        format!("{} is an {}", transfer.port, if declared.reads { "INPUT" } else { "OUTPUT" });
                    return Err(self.report.error_with(
                        transfer.port.origin,
                        message,
                        "a port that is OUTIN goes both ways",
                    ));
                }
                (&dimensions[..], structure)
            }
            (PortKind::Data, Some(Port::Data(dimensions, structure, _))) => (&dimensions[..], structure),
            (PortKind::Message, Some(Port::Message(structure))) => (&[][..], structure),
            (kind, _) => return Err(self.no_port(&transfer.port, ["PROCESS", "SHARED", "MESSAGE"][kind as usize])),
        };
        let (element, timeout) = (self.element(transfer, dimensions), self.timeout(transfer.timeout.as_ref()));
        let (packet, element, timeout) = (self.packet(transfer, structure)?, element?, timeout?);
        let too_long = match &port {
            Some(Port::Process(_, elements)) => {
                self.with_process(transfer, elements, element, &packet, timeout);
                Exception::ProcessTextOverflow
            }
            Some(Port::Data(.., fields)) => {
                self.with_shared(transfer.outwards, fields, element, &packet);
                Exception::SharedTextOverflow
            }
            _ => self.meet(transfer, structure, &packet, timeout).map(|()| Exception::AssignedTextOverflow)?,
        };
        if transfer.outwards { Ok(()) } else { self.unpack(&transfer.items, &packet, too_long) }
    }

    /// Its place in the port, from 1.
    fn element(&mut self, Transfer { port, subscripts, .. }: &Transfer, dimensions: &[Dimension]) -> Outcome<Expr> {
        if subscripts.len() != dimensions.len() {
            let message =
                format!("{port} has {}, and is given {}", counted(dimensions.len(), "subscript"), subscripts.len());
            return Err(self.report.error(port.origin, message));
        }
        let (subscripts, kept) = (self.each(subscripts, Self::number)?, self.scalar(Type::Int));
        let place = Symbol { items: kept, bounds: Bounds::Fixed(dimensions.to_vec()), most: None }.place(subscripts);
        Ok(fold::constant(&place).map_or_else(|| self.once(place), Expr::Const))
    }

    fn misfit(&mut self, transfer: &Transfer, structure: &Structure, item: &ast::Expr, message: String) -> Reported {
        let declared = self.report.place(self.ports.ports[&transfer.port.text].0.origin);
        let diagnostic = Diagnostic::error(message).also(declared, format!("its structure is {}", structure.written()));
        self.report.add(item.origin, diagnostic)
    }

    /// Checks the items against the structure. Those that go out are put in the packet.
    fn packet(&mut self, transfer: &Transfer, structure: &Structure) -> Outcome<Packet> {
        let (Transfer { port, items, .. }, wanted) = (transfer, structure.0.len());
        if items.len() != wanted {
            let message = format!("{port} carries {}, and this has {}", counted(wanted, "item"), items.len());
            return Err(self.misfit(transfer, structure, &items[wanted.min(items.len() - 1)], message));
        }
        let types = [Type::Double, Type::Text].into_iter().filter(|&ty| structure.0.iter().any(|it| it.ty == ty));
        let parts: Vec<Local> = types.map(|ty| self.array(ty, structure.items(ty).max(1))).collect();
        let mut used = [0, 0];
        let members = structure.0.iter().map(|member| {
            let part = usize::from(parts[0].shape.ty != member.ty);
            let at = used[part];
            used[part] += items_in(&member.dimensions) as i32;
            (member.clone(), parts[part], at)
        });
        let packet = Packet { members: members.collect(), parts };
        self.each(items.iter().zip(&packet.members), |this, (item, (member, part, at))| {
            let is_array = matches!(item.kind, ExprKind::Array(_)) || this.as_array(item).is_some();
            let array = is_array.then(|| this.whole_array(item)).transpose()?;
            let value = (transfer.outwards && !is_array).then(|| this.value(item)).transpose()?;
            let ty = match (&array, &value, &item.kind) {
                (Some(array), ..) => array.items.shape.ty,
                (_, Some(value), _) => value.ty(),
                (_, _, ExprKind::Name(name, _)) => name.ty(),
                _ => Type::Text,
            };
            if (ty, array.as_ref().map_or(0, Symbol::rank)) != (member.ty, member.dimensions.len()) {
                let wanted = match member.dimensions.len() {
                    0 => in_words(member.ty).to_owned(),
                    _ => format!("an array that is {}", Structure([member.clone()].into()).written()),
                };
                return Err(this.misfit(transfer, structure, item, format!("{port} carries {wanted} here")));
            }
            value.into_iter().for_each(|value| this.set_item(*part, at + 1, value));
            if let Some(array) = array {
                this.require_bounds(item, &array, member, transfer.kind == PortKind::Process);
                if transfer.outwards {
                    let count = Input::raw(items_in(&member.dimensions) as u32);
                    this.op(Opcode::Fill, inputs![part.itself(), at + 1, count, blank(ty)]);
                    this.move_array(&array, &(member.clone(), *part, *at), true);
                }
            }
            Ok(())
        })?;
        Ok(packet)
    }

    /// The upper bounds must be the same. An array that starts at 1 leaves out item 0, unless that has a tag.
    fn require_bounds(&mut self, item: &ast::Expr, array: &Symbol, member: &Member, needs_all: bool) {
        let mut wrong: Vec<(Expr, Comparison, i32)> = Vec::new();
        for (at, dimension) in member.dimensions.iter().enumerate() {
            wrong.push((array.high(at), Comparison::Ne, dimension.high() as i32));
            wrong.extend(needs_all.then(|| (array.low(at), Comparison::Gt, dimension.low)));
        }
        if wrong.iter().any(|(a, how, b)| matches!(fold::constant(a), Some(Const::Int(a)) if how.holds(&a, b))) {
            let written = Structure([member.clone()].into()).written();
            self.report.warn(
                item.origin,
                format!("the bounds of this array are not those of {written}: it causes exception 6301"),
            );
        }
        self.raise_if(
            Cond::Or(wrong.into_iter().map(|(a, how, b)| is(a, how, b)).collect()),
            Exception::StructureSizes,
        );
    }

    /// Moves the items that an array and its member both have.
    fn move_array(&mut self, array: &Symbol, (member, part, at): &(Member, Local, i32), outwards: bool) {
        // For each dimension, the places from 0 of the first common item in the array and in the member, and how many.
        let mut common: Vec<[Expr; 3]> = Vec::new();
        for (index, dimension) in member.dimensions.iter().enumerate() {
            let first = self.keep(array.low(index));
            self.when(is(first, Comparison::Lt, dimension.low), |this| this.set(first, dimension.low));
            common.push([first - array.low(index), first - dimension.low, array.high(index) - first + 1]);
        }
        let (last, [own, other, columns]) = (common.len() - 1, common.remove(common.len() - 1));
        let [own_row, other_row, rows] = common.pop().unwrap_or([0, 0, 1].map(Expr::from));
        self.count(rows, |this, row| {
            let in_array = (array.items, (own_row + row) * array.len(last) + own + 1);
            let in_packet = (*part, (other_row + row) * member.dimensions[last].len as i32 + other + (at + 1));
            if outwards { this.copy(in_packet, in_array, columns) } else { this.copy(in_array, in_packet, columns) }
        });
    }

    fn unpack(&mut self, items: &[ast::Expr], packet: &Packet, too_long: Exception) -> Outcome<()> {
        for (item, (member, part, at)) in items.iter().zip(&packet.members) {
            if let ExprKind::Name(name, _) | ExprKind::Array(name) = &item.kind
                && let most @ Some(_) = self.symbol(&name.text).and_then(|symbol| symbol.most)
            {
                let count = items_in(&member.dimensions) as i32;
                self.count(count, |this, i| _ = this.fitting(part.item(i + (at + 1)), most, too_long));
            }
        }
        let assign = |this: &mut Self, (item, member @ (_, part, at)): (&ast::Expr, &(Member, Local, i32))| {
            match this.as_array(item) {
                Some(array) => this.move_array(&array, member, false),
                None => this.destination(item).map(|to| this.store(to, part.item(at + 1), too_long))?,
            }
            Ok(())
        };
        self.each(items.iter().zip(&packet.members), assign).map(drop)
    }

    fn with_shared(&mut self, outwards: bool, fields: &[FieldUse], element: Expr, packet: &Packet) {
        let mut ends: Vec<(Local, Local)> = Vec::new();
        for (field, &part) in fields.iter().zip(&packet.parts) {
            let (shared, block) =
                (self.temporary(Kind::Reference(field.shape.ty)), InstanceUse { plist: OWN.to_owned(), instance: 1 });
            let port = Input::Out(Place::Field(Instance::Fixed(block), field.clone()));
            self.op(Opcode::Share, inputs![shared.itself(), port, element.clone(), Input::raw(part.shape.items())]);
            ends.push((shared, part));
        }
        for (shared, part) in ends {
            let (to, from) = if outwards { (shared, part) } else { (part, shared) };
            self.copy((to, 1), (from, 1), part.shape.items() as i32);
        }
    }

    fn meet(
        &mut self,
        transfer: &Transfer,
        structure: &Structure,
        packet: &Packet,
        timeout: Option<Expr>,
    ) -> Outcome<()> {
        let (port, sends) = (&transfer.port, transfer.outwards);
        let at = TaskPort { task: self.unit().header.name.to_string(), port: port.to_string() };
        let end = End { at, structure: structure.written(), sends, span: port.origin.span };
        let (key, ends) = (end.key(), &mut self.module.ports.ends);
        match ends.iter().rev().take_while(|other| other.at.task == end.at.task).find(|other| other.at == end.at) {
            Some(other) if other.sends != sends => {
                let diagnostic = Diagnostic::error(format!("this activity both sends to {port} and receives from it"))
                    .also(other.span.place(&self.report.files), "the other way is here")
                    .hint("declare a second port for the answers");
                return Err(self.report.add(port.origin, diagnostic));
            }
            Some(_) => {}
            None => ends.push(end),
        }
        let parts =
            Input::Raw(Operand::List(packet.parts.iter().map(|part| Arg::Var(Reg(part.var.0 as u16))).collect()));
        let why = format!("no activity has come to {} on {port} in time", if sends { "receive" } else { "send" });
        let opcode = if sends { Opcode::Send } else { Opcode::Receive };
        self.wait(opcode, inputs![key.as_str(), parts], timeout, (Exception::MessageTimeout, why));
        Ok(())
    }

    /// Each element has instructions of its own, so that the loader knows which tags an activity writes.
    fn with_process(
        &mut self,
        transfer: &Transfer,
        elements: &BTreeMap<u32, Rc<Element>>,
        wanted: Expr,
        packet: &Packet,
        timeout: Option<Expr>,
    ) {
        let past = self.mark();
        for (&place, element) in elements {
            let timeout = timeout.clone().or(element.declared.timeout.map(Expr::from));
            match wanted {
                Expr::Const(Const::Int(wanted)) if wanted == place as i32 + 1 => {
                    self.with_tags(transfer, element, packet, timeout)
                }
                Expr::Const(_) => {}
                _ => self.when(is(wanted.clone(), Comparison::Eq, place as i32 + 1), |this| {
                    this.with_tags(transfer, element, packet, timeout);
                    this.jump(past);
                }),
            }
        }
        self.place(past);
    }

    /// A text is a bit pattern.
    fn with_tags(&mut self, transfer: &Transfer, element: &Element, packet: &Packet, timeout: Option<Expr>) {
        let tag = |key: &String| Expr::Const(Const::Tag(key.clone()));
        if !transfer.outwards || timeout.is_some() {
            let tags = Input::List(element.tags.iter().map(|(key, _)| tag(key)).collect());
            let why = format!("a tag of {} is of bad quality, and has not recovered in time", transfer.port);
            self.wait(Opcode::AwaitGood, vec![tags], timeout, (Exception::ProcessTimeout, why));
        }
        let places = packet
            .members
            .iter()
            .flat_map(|(member, part, at)| (1..=items_in(&member.dimensions) as i32).map(move |i| (*part, at + i)));
        let items: Vec<_> = places.zip(&element.tags).collect();
        if !transfer.outwards {
            for ((part, i), (key, attribute)) in items {
                let attribute = Input::raw(attribute.unwrap_or(Attribute::Mve));
                let value = Expr::Compute(Type::Double, Opcode::Sense, inputs![tag(key), attribute]);
                let is_text = part.shape.ty == Type::Text;
                self.set_item(
                    part,
                    i,
                    if is_text { apply(Type::Text, Function::PatternText, [value, 2.into()]) } else { value },
                );
            }
            return;
        }
        for trial in [true, false].into_iter().skip(usize::from(items.len() == 1)) {
            for &((part, i), (key, attribute)) in &items {
                let value = match part.shape.ty {
                    Type::Text => apply(Type::Double, Function::PatternNumber, [part.item(i), 2.into()]),
                    _ => part.item(i),
                };
                let attribute = Input::raw(attribute.unwrap_or(Attribute::Val));
                self.op(Opcode::Drive, inputs![tag(key), attribute, value, Input::raw(trial)]);
            }
        }
    }
}
