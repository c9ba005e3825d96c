//! Calls, and how each kind of parameter is passed.

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::{Diagnostic, Kind, Mention, Opcode, Shape, Signature, Type};

use super::Lower;
use super::modes::{Mode, brackets, items_in};
use super::names::Symbol;
use super::objects::{Bounds, Items, Object, Store};
use super::procedures::{Parameter, Procedure};
use super::values::Value;
use crate::builder::{Builds, Local};
use crate::ir::{Argument, Expr, Input};
use crate::pearl::ast::{self, ExprKind, Name};
use crate::report::{Each, Origin, Outcome, counted};

type Arguments = Vec<(Kind, Argument)>;

fn by_value(value: Expr) -> Arguments {
    vec![(Kind::Value(Shape::scalar(value.ty())), Argument::Value(value))]
}

fn by_reference(reference: Local) -> (Kind, Argument) {
    (Kind::Reference(reference.shape.ty), Argument::Reference(reference.var))
}

impl Lower<'_> {
    fn pass_object(&mut self, object: &Object) -> Arguments {
        let mut all = self.leaves(object);
        all.extend(self.description(&object.bounds).map(|described| (Items::Local(described), 1.into())));
        all.into_iter().map(|(items, first)| by_reference(self.reference(&items, first))).collect()
    }

    /// A copy that lasts until the next statement.
    fn pass_copy(&mut self, given: &ast::Expr, mode: &Mode) -> Outcome<Arguments> {
        let room = |this: &mut Self, leaf: super::modes::Leaf| {
            Store::Here(Items::Local(this.array(leaf.simple.ty(), items_in(&leaf.dimensions))))
        };
        let stores = mode.leaves().into_iter().map(|leaf| room(self, leaf)).collect();
        let copy = super::objects::Destination {
            object: Object::whole(mode.clone(), Bounds::Fixed(Vec::new()), stores, false),
            part: None,
        };
        if let &Mode::Simple(simple) = mode {
            let value = self.value(given).and_then(|value| self.convert(value, simple))?;
            self.store(&copy, value);
        } else {
            let original = self.object(given)?;
            self.copy_structure(&copy.object, &original, given.origin)?;
        }
        Ok(self.pass_object(&copy.object))
    }

    fn pass(&mut self, given: &ast::Expr, parameter: &Parameter) -> Outcome<Arguments> {
        let (rank, mode, is_inv) = match parameter {
            Parameter::Station(wanted) => return self.pass_station(given, wanted).map(by_value),
            Parameter::Data { mode: Mode::Simple(simple), is_ident: false, .. } => {
                return self.value(given).and_then(|value| self.convert(value, *simple)).map(by_value);
            }
            Parameter::Data { mode, is_ident: false, .. } => return self.pass_copy(given, mode),
            Parameter::Data { rank, mode, is_inv, .. } => (*rank, mode, *is_inv),
        };
        let is_constant =
            matches!(&given.kind, ExprKind::Name(it) if matches!(self.find(&it.text), Some((_, Symbol::Constant(_)))));
        if rank == 0 && !self.is_object(given) && (is_inv || is_constant) {
            if !is_inv {
                self.report.warn(given.origin, "this is a constant, so what the procedure gives it is lost");
            }
            return self.pass_copy(given, mode);
        }
        let object = self.object(given)?;
        if !object.mode.is(mode) || object.bounds.rank() != rank {
            let (wanted, found) = (brackets(rank), brackets(object.bounds.rank()));
            let message = format!("IDENT wants exactly a {wanted}{mode} here, and not a {found}{}", object.mode);
            return Err(self.report.error(given.origin, message));
        } else if !is_inv {
            self.require_variable(&object, given.origin)?;
        }
        Ok(self.pass_object(&object))
    }

    /// Gives the result, if there is one.
    pub(super) fn invoke(&mut self, name: &Name, callee: &Procedure, given: &[ast::Expr]) -> Outcome<Option<Value>> {
        if given.len() != callee.parameters.len() {
            let message =
                format!("{name} takes {}, and is given {}", counted(callee.parameters.len(), "value"), given.len());
            let error = Diagnostic::error(message).also(self.report.place(callee.origin), "it is declared here");
            return Err(self.report.add(name.origin, error));
        }
        let each = given.iter().zip(&callee.parameters);
        let mut arguments: Arguments = self.each(each, |this, (given, wanted)| this.pass(given, wanted))?.concat();
        // It has this if a reaction lets the function end without a result.
        let result = callee.result.map(|mode| (mode, self.keep(blank(mode.ty()))));
        arguments.extend(result.map(|(_, result)| by_reference(self.refer(result, 1))));
        if callee.is_foreign {
            self.import_as(
                &callee.sequence,
                Wanted::Export { meaning: callee.to_string(), may_write: false },
                callee.origin,
            );
        }
        let (parameters, arguments) = arguments.into_iter().unzip();
        self.report.mention(Mention::Call(callee.sequence.clone()), name.origin);
        self.op(Opcode::Call, vec![Input::Call(Signature { name: callee.sequence.clone(), parameters }, arguments)]);
        Ok(result.map(|(mode, result)| Value::new(result.into(), mode, name.origin)))
    }

    pub(super) fn call(&mut self, name: &Name, given: &[ast::Expr]) -> Outcome<()> {
        match self.symbol(name)? {
            Symbol::Procedure(callee) if callee.result.is_none() => self.invoke(name, &callee, given).map(drop),
            Symbol::Procedure(_) => {
                Err(self.report.error_with(name.origin, format!("{name} returns a value"), "use it in an expression"))
            }
            other => Err(self.is_not(name, &other, "a procedure")),
        }
    }

    pub(super) fn leave(&mut self, value: Option<&ast::Expr>, origin: Origin) -> Outcome<()> {
        match (value, self.body.result) {
            _ if self.body.is_task => {
                return Err(self.report.error_with(origin, "a task has no RETURN", "TERMINATE ends it"));
            }
            (Some(value), Some((mode, result))) => {
                let value = self.value(value).and_then(|value| self.convert(value, mode))?;
                self.set(result, value);
            }
            (Some(value), None) => return Err(self.report.error(value.origin, "this procedure has no RETURNS")),
            (None, Some((mode, _))) => return Err(self.report.error(origin, format!("this must return a {mode}"))),
            (None, None) => {}
        }
        self.leave_reaction();
        self.op(Opcode::Return, Vec::new());
        Ok(())
    }
}

fn blank(ty: Type) -> Expr {
    match ty {
        Type::Text => "".into(),
        Type::Double => 0.0.into(),
        _ => super::numbers::whole(0, ty),
    }
}
