//! C's functions and their calls.

use std::collections::BTreeSet;
use std::rc::Rc;

use tactus_bytecode::{Const, Diagnostic, Kind, Mention, OWN, Opcode, Shape, Signature, WholeOperation};

use super::expressions::operation;
use super::{Stored, Symbol, Typed};
use crate::ic::USE_A_LIBRARY;
use crate::ic::ast::{self, CType, Call, Declarator, Name};
use crate::ic::lower::Lower;
use crate::ic::whole::{INT, Whole};
use crate::ir::{Argument, Expr, Input, Place};
use crate::report::{Each, Outcome};

/// Copies of functions that take arrays.
const MOST_ROUTINES: usize = 20_000;

/// A function, with the arrays that this copy of it is for.
pub(super) struct Wanted {
    function: Rc<Declarator>,
    arrays: Vec<Stored>,
    signature: Signature,
    callees: BTreeSet<usize>,
    /// A local array of its own that it passes on, and of which there is therefore only one.
    pub passes: Option<Name>,
}

fn parameters(function: &Declarator) -> &[Declarator] {
    function.parameters.as_deref().unwrap_or(&[])
}

impl Lower<'_> {
    /// Leaves a result in X1.
    pub(super) fn give(&mut self, value: Expr) {
        self.instruction(Opcode::Assign, [Input::Out(Place::X(0)), Input::Value(value)]);
    }

    fn result(&mut self, ty: CType) -> Typed {
        if ty == CType::Void {
            return Typed::nothing();
        }
        let place = self.temporary(ty.stored_as());
        self.instruction(Opcode::Assign, [Input::Out(place.clone()), Input::Value(Expr::Load(Place::X(0)))]);
        Typed { expr: Expr::Load(place), ty }
    }

    fn want(&mut self, function: &Rc<Declarator>, arrays: Vec<Stored>) -> usize {
        let fields = arrays.iter().filter_map(|it| {
            if let Place::Field(_, field) = &it.place { Some(format!("+{}", field.name)) } else { None }
        });
        let key = format!("{OWN}:{}{}", function.name.text, fields.collect::<String>());
        if let Some(&known) = self.c.known.get(&key) {
            return known;
        }
        let values = parameters(function)
            .iter()
            .filter(|it| it.lengths.is_empty())
            .map(|it| Kind::Value(Shape::scalar(it.ty.stored_as())));
        let signature = Signature { name: self.c.unique(&key), parameters: values.collect() };
        self.c.known.insert(key, self.c.wanted.len());
        self.c.wanted.push(Wanted {
            function: Rc::clone(function),
            arrays,
            signature,
            callees: BTreeSet::new(),
            passes: None,
        });
        self.c.wanted.len() - 1
    }

    fn function(&mut self, at: usize) {
        let Wanted { function, arrays, signature, .. } = &self.c.wanted[at];
        let (function, mut arrays, signature) = (Rc::clone(function), arrays.clone().into_iter(), signature.clone());
        self.begin(&function.name.text, self.report.line(function.name.origin));
        self.c.body.function = Some((at, function.ty));
        for &Declarator { ref name, ty, is_const, ref lengths, .. } in parameters(&function) {
            let stored = match lengths.first().and_then(|_| arrays.next()) {
                Some(array) => Stored { is_const, ..array },
                None => {
                    Stored { place: self.local(Shape::scalar(ty.stored_as())), ty, lengths: Rc::default(), is_const }
                }
            };
            if name.text.is_empty() || ty == CType::Void {
                self.report.error(name.origin, "this parameter needs a type and a name");
            }
            self.name(name, Symbol::Variable(stored));
        }
        function.body.iter().flatten().for_each(|statement| self.c_statement(statement));
        self.give(function.ty.zero());
        self.report.mention(Mention::Definition(signature.name.clone()), function.name.origin);
        self.end(signature.name, signature.parameters.len() as u32, function.name.origin);
    }

    fn calls_itself(&self, start: usize) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(at) = pending.pop() {
            pending.extend(self.c.wanted[at].callees.iter().filter(|callee| seen.insert(**callee)));
        }
        seen.contains(&start)
    }

    /// Lowers them all, and gives the routines that run iCbegin and iCend.
    pub fn functions(&mut self) -> [Option<u32>; 2] {
        let defined: Vec<&Rc<Declarator>> =
            self.tree.c.iter().flat_map(|it| &it.declarators).filter(|it| it.body.is_some()).collect();
        let ends = ["iCbegin", "iCend"].map(|name| {
            let name = &defined.iter().find(|function| &*function.name.text == name)?.name;
            let call = Call { name: name.clone(), arguments: Vec::new(), hashes: [0; 2] };
            Some(self.for_the_net("", 0, self.report.line(name.origin), name.origin, |this, _| _ = this.c_call(&call)))
        });
        for function in defined.iter().filter(|it| parameters(it).iter().all(|parameter| parameter.lengths.is_empty()))
        {
            self.want(function, Vec::new());
        }
        let mut at = 0;
        while at < self.c.wanted.len() {
            self.function(at);
            at += 1;
        }
        for function in defined
            .iter()
            .filter(|it| !self.c.wanted.iter().any(|wanted| wanted.function.name.text == it.name.text))
            .collect::<Vec<_>>()
        {
            self.report.warn(
                function.name.origin,
                format!("`{}` takes an array and is never called, so it is not checked", function.name.text),
            );
        }
        for (_, wanted) in self
            .c
            .wanted
            .iter()
            .enumerate()
            .filter(|(at, it)| it.passes.is_some() && self.calls_itself(*at))
            .collect::<Vec<_>>()
        {
            let (message, hint) =
                ("a function that calls itself cannot pass a local array on", "make it static, or global");
            wanted.passes.iter().for_each(|name| _ = self.report.error_with(name.origin, message, hint));
        }
        ends
    }

    fn array_for(&mut self, parameter: &Declarator, given: &ast::Expr) -> Outcome<Stored> {
        let lengths = self.lengths(parameter)?;
        let fits = |it: &Stored| {
            it.ty == parameter.ty && it.lengths[1..] == lengths[1..] && matches!(it.place, Place::Field(..))
        };
        let array = self.array(given).filter(|it| fits(it) && (parameter.is_const || !it.is_const));
        array.ok_or_else(|| {
            self.report.error(given.origin, "the name of a whole array, of the parameter's type, is wanted here")
        })
    }

    /// One that is declared and not defined is the plant file's.
    fn procedure(&mut self, function: &Declarator, call: &Call) -> Outcome<Typed> {
        let is_int = |ty: CType| matches!(ty, CType::Whole(Whole { bits: 32, .. }));
        let fits = parameters(function).len() <= 4
            && parameters(function).iter().all(|it| is_int(it.ty) && it.lengths.is_empty());
        if !fits || !(is_int(function.ty) || function.ty == CType::Void) {
            let hint = "define it in a literal block. One under [procedures] in the plant file takes up to four ints, and gives one";
            return Err(self.report.error_with(
                call.name.origin,
                format!("`{}` is declared, and not defined", call.name.text),
                hint,
            ));
        }
        let values = self.each(&call.arguments, |this, it| this.value_as(it, CType::Whole(INT)))?;
        for (n, value) in (0..4).zip(values.into_iter().chain(std::iter::repeat(Expr::int(0)))) {
            self.instruction(Opcode::Assign, [Input::Out(Place::X(n)), Input::Value(value)]);
        }
        let name = call.name.text.to_ascii_uppercase();
        self.report.mention(Mention::Procedure(name.clone()), call.name.origin);
        self.instruction(Opcode::Procedure, [Input::Value(Expr::Const(Const::Text(name)))]);
        Ok(self.result(function.ty))
    }

    fn absolute(&mut self, value: &ast::Expr, ty: Whole) -> Outcome<Typed> {
        let value = self.value_as(value, CType::Whole(ty)).map(|value| self.kept(value))?;
        let sign = self.kept(operation(
            WholeOperation::Right,
            value.clone(),
            Typed::number(ty.of(i64::from(ty.bits) - 1)).expr,
        ));
        Ok(Typed {
            expr: operation(WholeOperation::Sub, operation(WholeOperation::Xor, value, sign.clone()), sign),
            ty: CType::Whole(ty),
        })
    }

    pub(super) fn c_call(&mut self, call: &Call) -> Outcome<Typed> {
        let Call { name, arguments, .. } = call;
        let declared = match self.c.symbol(&name.text) {
            Some(Symbol::Function(function)) => Some(Rc::clone(function)),
            Some(_) => return Err(self.report.error(name.origin, format!("`{}` is not a function", name.text))),
            None => None,
        };
        let function = match (declared, &*name.text, &arguments[..]) {
            (Some(function), ..) if function.body.is_some() => function,
            (_, "abs", [value]) => return self.absolute(value, INT),
            (_, "labs" | "llabs", [value]) => return self.absolute(value, Whole { bits: 64, signed: true }),
            _ if let Some(printed) = self.output(call) => return printed.map(|()| Typed::nothing()),
            (Some(function), ..) => function,
            (None, ..) => {
                let functions = self
                    .c
                    .globals
                    .iter()
                    .filter(|(_, (it, _))| matches!(it, Symbol::Function(_)))
                    .map(|(name, _)| &**name);
                let error = Diagnostic::error(format!("no literal block defines a function `{}`", name.text))
                    .hint(USE_A_LIBRARY);
                return Err(self.report.unknown(name.origin, &name.text, error, functions));
            }
        };
        if arguments.len() != parameters(&function).len() {
            let error = Diagnostic::error(format!(
                "`{}` takes {} arguments, and has {}",
                name.text,
                parameters(&function).len(),
                arguments.len()
            ));
            return Err(self
                .report
                .add(name.origin, error.also(self.report.place(function.name.origin), "it is declared here")));
        } else if function.body.is_none() {
            return self.procedure(&function, call);
        } else if self.c.wanted.len() >= MOST_ROUTINES {
            return Err(self.report.error(
                name.origin,
                format!("there would be over {MOST_ROUTINES} functions, with one for each array that is passed"),
            ));
        }
        let (arrays, values): (Vec<_>, Vec<_>) =
            parameters(&function).iter().zip(arguments).partition(|(it, _)| !it.lengths.is_empty());
        let arrays = self.each(arrays, |this, (parameter, given)| this.array_for(parameter, given));
        let values =
            self.each(values, |this, (parameter, given)| this.value_as(given, parameter.ty).map(Argument::Value))?;
        let callee = self.want(&function, arrays?);
        self.c.body.function.into_iter().for_each(|(caller, _)| _ = self.c.wanted[caller].callees.insert(callee));
        self.instruction(Opcode::Call, [Input::Call(self.c.wanted[callee].signature.clone(), values)]);
        Ok(self.result(function.ty))
    }
}
