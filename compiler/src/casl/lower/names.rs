//! What a name means, with the subscripts, fields and attributes after it.

use tactus_bytecode::{Attribute, Const, Diagnostic, FieldUse, InstanceUse, Kind, Query, Shape, Type};

use super::Lower;
use crate::casl::ast::{self, Ex, Name};
use crate::casl::token::Origin;
use crate::ir::{Expr, Instance, Place};
use crate::optimise::fold;
use crate::report::{Outcome, Reported};

/// Something that can be read, and in most cases written.
#[derive(Clone)]
pub(super) enum Variable {
    Place(Place),
    /// One bit, from 1, of another variable.
    Bit(Box<Variable>, Expr),
    Attribute(Expr, Attribute),
    Key(Query),
}

impl Variable {
    pub fn shape(&self) -> Shape {
        match self {
            Variable::Place(place) => place.shape(),
            Variable::Bit(..) => Shape::scalar(Type::Bits),
            Variable::Attribute(_, attribute) => Shape::scalar(attribute.ty()),
            Variable::Key(_) => Shape::scalar(Type::Int),
        }
    }
}

impl Lower<'_> {
    pub(super) fn variable(&mut self, expr: &ast::Expr) -> Outcome<Variable> {
        match &expr.kind {
            Ex::X(n) => Ok(Variable::Place(Place::X(*n))),
            Ex::Key(query) => Ok(Variable::Key(*query)),
            Ex::Name(name) => self.bare_name(name).map(Variable::Place),
            Ex::Subscript(whole, index) => self.subscript(whole, index),
            Ex::Dot(owner, name) => self.dot(owner, name),
            Ex::Broken => Err(Reported),
            Ex::Tag(_) => {
                let tag = self.report.text(expr.origin);
                let hint = format!("name an attribute, as in {tag}.VAL, or use OPEN or CLOSE");
                Err(self.report.error_with(expr.origin, format!("`{tag}` is a tag, not a variable"), hint))
            }
            _ => Err(self.report.error(expr.origin, format!("`{}` is not a variable", self.report.text(expr.origin)))),
        }
    }

    pub(super) fn is_variable(&self, name: &Name) -> bool {
        self.body.names.contains_key(&name.text) || self.fields.contains_key(&name.text)
    }

    /// The PLIST parameter with this name, and its PLIST.
    pub(super) fn plist_parameter(&self, name: &Name) -> Option<(String, Instance)> {
        let (var, _) = self.body.names.get(&name.text)?;
        match &self.body.variables[var.0 as usize].kind {
            Kind::Instance(plist) => Some((plist.clone(), Instance::Var(*var))),
            _ => None,
        }
    }

    fn field_shape(&self, plist: &str, field: &str) -> Option<Shape> {
        self.fields.get(field)?.get(plist).copied()
    }

    fn bare_name(&mut self, name: &Name) -> Outcome<Place> {
        if let Some(&(var, _)) = self.body.names.get(&name.text)
            && let Kind::Value(shape) = self.body.variables[var.0 as usize].kind
        {
            return Ok(Place::Var(var, shape));
        }
        let Some(owners) = self.fields.get(&name.text) else { return Err(self.unknown_name(name)) };
        let parameters: Vec<_> =
            self.body.plist_parameters.iter().filter(|(plist, _)| owners.contains_key(plist)).collect();
        let instances = owners.keys().flat_map(|plist| {
            self.module.plists[&**plist].instances.keys().map(move |&instance| (plist.to_string(), instance))
        });
        let instances: Vec<(String, u32)> = instances.take(8).collect();
        let choices: Vec<String> = match (&parameters[..], &instances[..]) {
            ([(plist, var)], _) => return self.field(plist.to_string(), Instance::Var(*var), name),
            ([], [(plist, instance)]) => {
                let used = InstanceUse { plist: plist.clone(), instance: *instance };
                return self.field(plist.clone(), Instance::Fixed(used), name);
            }
            ([], _) => instances.iter().map(|(plist, instance)| format!("{plist}({instance}).{name}")).collect(),
            _ => {
                let names = parameters.iter().filter_map(|(_, var)| self.body.variables[var.0 as usize].name.as_ref());
                names.map(|parameter| format!("{parameter}.{name}")).collect()
            }
        };
        let diagnostic = Diagnostic::error(format!("`{name}` could mean more than one field"))
            .hint(format!("say which: {}", choices.join(", ")));
        // A parameter that could not be declared might have settled it.
        let unsettled = self.body.plist_parameters.is_empty() && !self.report.doubtful.is_empty();
        Err(if unsettled { Reported } else { self.report.add(name.origin, diagnostic) })
    }

    fn unknown_name(&mut self, name: &Name) -> Reported {
        let diagnostic = if self.plist_parameter(name).is_some() || self.module.plists.contains_key(&*name.text) {
            let hint = format!("name one of its fields, as in {name}.FIELD");
            return self.report.error_with(name.origin, format!("`{name}` is a PLIST, not a value"), hint);
        } else {
            Diagnostic::error(format!("`{name}` is not declared"))
                .hint("declare it with LOCAL or in a PLIST; a tag starts with `'`")
        };
        let known = self.body.names.keys().chain(self.fields.keys()).map(|known| &**known);
        self.report.unknown(name.origin, &name.text, diagnostic, known)
    }

    fn field(&mut self, plist: String, instance: Instance, name: &Name) -> Outcome<Place> {
        if let Some(shape) = self.field_shape(&plist, &name.text) {
            return Ok(Place::Field(instance, FieldUse { plist, name: name.to_string(), shape }));
        }
        let diagnostic = Diagnostic::error(format!("PLIST {plist} has no field `{name}`"));
        let known = self.module.plists[&plist].fields.iter().map(|field| field.name.as_str());
        Err(self.report.unknown(name.origin, &name.text, diagnostic, known))
    }

    /// `NAME(number)`, or `NAME` alone if the PLIST has one instance.
    pub(super) fn instance(&mut self, name: &Name, number: Option<&ast::Expr>) -> Outcome<Instance> {
        let (plist, instances) = (name.to_string(), &self.plist(name)?.instances);
        let Some(number) = number else {
            let (&first, _) = instances.first_key_value().ok_or(Reported)?;
            if instances.len() > 1 {
                let message = format!("PLIST {name} has more than one instance");
                return Err(self.report.error_with(name.origin, message, format!("say which, as in {name}({first})")));
            }
            return Ok(Instance::Fixed(InstanceUse { plist, instance: first }));
        };
        let value = self.whole(number, "an instance")?;
        if let Some(Const::Int(known)) = fold::constant(&value) {
            if self.module.plists[&plist].instances.contains_key(&(known as u32)) {
                return Ok(Instance::Fixed(InstanceUse { plist, instance: known as u32 }));
            }
            let message =
                format!("{name}({known}) is not declared here, so this faults unless another module declares it");
            self.report.warn(number.origin, message);
        }
        Ok(Instance::Find(plist, Box::new(value)))
    }

    fn dot(&mut self, owner: &ast::Expr, name: &Name) -> Outcome<Variable> {
        let head = match &owner.kind {
            Ex::Name(head) => Some((head, None)),
            Ex::Subscript(inner, number) => match &inner.kind {
                Ex::Name(head) => Some((head, Some(&**number))),
                _ => None,
            },
            _ => None,
        };
        if let Some((head, number)) = head {
            if let (Some((plist, instance)), None) = (self.plist_parameter(head), number) {
                return self.field(plist, instance, name).map(Variable::Place);
            }
            // A variable may share its name with a PLIST; then what follows the dot decides.
            let is_plist = self.module.plists.contains_key(&*head.text);
            let as_plist = match self.is_variable(head) {
                true => is_plist && self.field_shape(&head.text, &name.text).is_some(),
                false => is_plist || Attribute::named(&name.text).is_none(),
            };
            if as_plist {
                let instance = self.instance(head, number)?;
                return self.field(head.to_string(), instance, name).map(Variable::Place);
            }
        }
        let tag = self.typed(owner, Type::Tag, "what has an attribute");
        let attribute = Attribute::named(&name.text).ok_or_else(|| {
            let all: Vec<&str> = Attribute::ALL.iter().map(|attribute| attribute.name()).collect();
            let diagnostic = Diagnostic::error(format!("a tag has no attribute `{name}`"))
                .hint(format!("the attributes are {}", all.join(", ")));
            self.report.add(name.origin, diagnostic.suggest(&name.text, all))
        });
        Ok(Variable::Attribute(tag?, attribute?))
    }

    fn subscript(&mut self, whole: &ast::Expr, index: &ast::Expr) -> Outcome<Variable> {
        let (variable, number) = (self.variable(whole), self.whole(index, "a subscript"));
        let (variable, number) = (variable?, number?);
        match (variable.shape(), variable) {
            (Shape { len: Some(len), .. }, Variable::Place(array)) => {
                self.warn_outside(&number, len, index.origin);
                Ok(Variable::Place(Place::Item(Box::new(array), Box::new(number))))
            }
            (Shape { ty: Type::Bits | Type::Any, .. }, word @ (Variable::Place(_) | Variable::Attribute(..))) => {
                self.warn_outside(&number, 32, index.origin);
                Ok(Variable::Bit(Box::new(word), number))
            }
            (shape, _) => {
                let text = self.report.text(whole.origin);
                Err(self.report.error(whole.origin, format!("`{text}` is a single {shape}, so it takes no subscript")))
            }
        }
    }

    fn warn_outside(&mut self, index: &Expr, len: u32, origin: Origin) {
        if let Some(Const::Int(known)) = fold::constant(index)
            && !(1..=len).contains(&(known as u32))
        {
            self.report.warn(origin, format!("this faults: {known} is outside 1 to {len}"));
        }
    }
}
