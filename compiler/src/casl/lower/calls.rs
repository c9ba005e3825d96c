//! CALL and START: their arguments, and the PLISTs that they fill and pass.

use tactus_bytecode::{Const, Diagnostic, FieldUse, Kind, Mention, Opcode, Real, Shape, Signature, Type};

use super::Lower;
use super::data::Piece;
use crate::casl::ast::{self, Invocation, Item, Name, PlistArgument};
use crate::ir::{Argument, Expr, Input, Instance, Place, Step};
use crate::report::{Each, Outcome, Reported};

/// A call that has been worked out, and the stores to its PLISTs that must come before it.
struct Prepared {
    stores: Vec<Step>,
    call: Input,
}

/// `count` items of `array`, from `start`, get the value. A single variable is an array of one.
fn fill(array: Place, start: u32, count: u32, value: Expr) -> Step {
    match array.shape().len {
        None => Step::Assign(array, value),
        Some(_) => {
            let first = Input::Value(Expr::int(start as i32 + 1));
            Step::Do(Opcode::Fill, vec![Input::Out(array), first, Input::raw(count), Input::Value(value)])
        }
    }
}

impl Lower<'_> {
    pub(super) fn call(&mut self, invocation: &Invocation) -> Outcome<()> {
        let Prepared { stores, call } = self.prepare(invocation)?;
        self.body.steps.extend(stores);
        self.emit(Step::Do(Opcode::Call, vec![call]));
        Ok(())
    }

    pub(super) fn start(&mut self, job: Option<&ast::Expr>, invocation: &Invocation) -> Outcome<()> {
        let job = job.map(|job| self.whole(job, "a job").map(|job| self.settled(job, invocation))).transpose();
        let (prepared, end) = (self.prepare(invocation), self.new_mark());
        let (job, Prepared { stores, call }) = (job?, prepared?);
        // A job that is running already keeps its data: a START that fails fills no PLIST.
        if let Some(job) = job.clone().filter(|_| !stores.is_empty()) {
            self.emit(Step::Do(Opcode::JumpIfBusy, vec![Input::Value(job), Input::To(end)]));
        }
        self.body.steps.extend(stores);
        self.emit(match job {
            Some(job) => Step::Do(Opcode::Start, vec![Input::Value(job), call]),
            None => Step::Do(Opcode::StartFree, vec![call]),
        });
        self.emit(Step::Mark(end));
        Ok(())
    }

    /// If the call fills a PLIST, everything is worked out first: a fault then leaves the PLIST as it was.
    fn settled(&mut self, value: Expr, invocation: &Invocation) -> Expr {
        let keep = matches!(value, Expr::Const(_)) || value.shape().len.is_some() || !fills(invocation);
        if keep { value } else { Expr::Load(self.held(value)) }
    }

    fn callee(&mut self, name: &Name) -> Outcome<Signature> {
        let Some(callable) = self.sequences.get(&name.text) else {
            let diagnostic = Diagnostic::error(format!("there is no sequence called `{name}`"))
                .hint("a sequence of another module is listed under SEQNUM, with its parameters");
            return Err(self.report.unknown(
                name.origin,
                &name.text,
                diagnostic,
                self.sequences.keys().map(|known| &**known),
            ));
        };
        let signature = callable.signature.clone().ok_or(Reported)?;
        self.report.mention(Mention::Call(name.to_string()), name.origin);
        Ok(signature)
    }

    fn misfit(&mut self, invocation: &Invocation, signature: &Signature, problem: String) -> Reported {
        let name = &invocation.sequence;
        let declared_at = self.report.place(self.sequences[&name.text].declared_at);
        self.report.add(name.origin, Diagnostic::error(problem).also(declared_at, format!("it is {signature}")))
    }

    fn prepare(&mut self, invocation: &Invocation) -> Outcome<Prepared> {
        let signature = self.callee(&invocation.sequence)?;
        let values = self.arguments(invocation, &signature);
        let wanted = signature.parameters.iter().filter_map(|parameter| match parameter {
            Kind::Instance(plist) => Some(plist),
            _ => None,
        });
        let (name, takes, given) = (&signature.name, wanted.clone().count(), invocation.plists.len());
        if takes != given {
            return Err(self.misfit(
                invocation,
                &signature,
                format!("{name} takes {takes} PLISTs, and is given {given}"),
            ));
        }
        let mut stores = Vec::new();
        let pairs: Vec<(&String, &PlistArgument)> = wanted.zip(&invocation.plists).collect();
        let instances =
            self.each(&pairs, |this, (wanted, given)| this.plist_argument(wanted, given, invocation, &mut stores));
        let arguments = values?.into_iter().map(Argument::Value).chain(instances?.into_iter().map(Argument::Instance));
        Ok(Prepared { stores, call: Input::Call(signature.clone(), arguments.collect()) })
    }

    /// An array parameter takes a whole array of its shape, or as many values as it has items.
    fn arguments(&mut self, invocation: &Invocation, signature: &Signature) -> Outcome<Vec<Expr>> {
        let counts = self.each(&invocation.arguments, Self::repeats)?;
        let mut given: Vec<(&Item, u32)> = invocation.arguments.iter().zip(counts).rev().collect();
        let mut values: Vec<Outcome<Expr>> = Vec::new();
        for (index, shape) in signature.parameters.iter().filter_map(Kind::shape).enumerate() {
            let target = format!("argument {} of {}", index + 1, signature.name);
            let array = shape.len.map(|_| self.temporary_place(shape));
            let mut filled = 0;
            while filled < shape.items() {
                let Some((item, left)) = given.pop() else {
                    return Err(self.misfit(
                        invocation,
                        signature,
                        format!("too few arguments for {}", signature.name),
                    ));
                };
                let count = left.min(shape.items() - filled);
                given.extend((left > count).then_some((item, left - count)));
                let Some(array) = &array else {
                    values.push(self.argument(item, shape.ty, &target).map(|value| self.settled(value, invocation)));
                    break;
                };
                if filled == 0
                    && let Some(whole) = self.whole_array(item, shape)?
                {
                    values.push(Ok(whole));
                    break;
                }
                let value = self.argument(item, shape.ty, &target)?;
                self.emit(fill(array.clone(), filled, count, value));
                filled += count;
                values.extend((filled == shape.items()).then(|| Ok(Expr::Load(array.clone()))));
            }
        }
        if !given.is_empty() {
            return Err(self.misfit(invocation, signature, format!("too many arguments for {}", signature.name)));
        }
        values.into_iter().collect()
    }

    fn whole_array(&mut self, item: &Item, wanted: Shape) -> Outcome<Option<Expr>> {
        let Some(expr) = item.value.as_ref().filter(|_| item.count.is_none()) else { return Ok(None) };
        let value = self.value_or_array(expr)?;
        match value.shape() {
            Shape { len: None, .. } => Ok(None),
            shape if shape == wanted => Ok(Some(value)),
            shape => {
                Err(self.report.error(expr.origin, format!("this array is {shape}, and the parameter is {wanted}")))
            }
        }
    }

    /// An empty place stands for what a variable starts as.
    fn argument(&mut self, item: &Item, ty: Type, target: &str) -> Outcome<Expr> {
        match (&item.value, ty) {
            (Some(value), _) => self.value_for(value, ty, target),
            (None, Type::Num) => Ok(Expr::Const(Const::Num(Real(0.0)))),
            (None, Type::Text) => Ok(Expr::Const(Const::Text(String::new()))),
            (None, Type::Tag) => {
                Err(self.report.error(item.origin, format!("{target} is a tag, and cannot be left out")))
            }
            (None, _) => Ok(Expr::int(0)),
        }
    }

    fn plist_argument(
        &mut self,
        wanted: &str,
        given: &PlistArgument,
        invocation: &Invocation,
        stores: &mut Vec<Step>,
    ) -> Outcome<Instance> {
        let name = &given.name;
        let (plist, mut instance) = match self.plist_parameter(name).filter(|_| given.instance.is_none()) {
            Some(parameter) => parameter,
            None => (name.to_string(), self.instance(name, given.instance.as_ref())?),
        };
        if plist != wanted {
            let message = format!("{} takes a {wanted} here, and this is a {plist}", invocation.sequence);
            return Err(self.report.error(name.origin, message));
        }
        if let Instance::Find(_, number) = &instance
            && fills(invocation)
        {
            let var = self.temporary(Kind::Instance(plist.clone()));
            self.emit(Step::Find(var, plist.clone(), (**number).clone()));
            instance = Instance::Var(var);
        }
        if given.values.is_empty() {
            return Ok(instance);
        }
        let fields = self.module.plists[&plist].fields.iter();
        let fields: Vec<FieldUse> = fields
            .map(|field| FieldUse { plist: plist.clone(), name: field.name.clone(), shape: field.shape })
            .collect();
        let pieces = self.spread(&given.values, fields.iter().map(|field| field.shape), &format!("PLIST {plist}"))?;
        stores.extend(self.each(&pieces, |this, &Piece { slot, start, count, value }| {
            let field = fields[slot].clone();
            let value = this.value_for(value, field.shape.ty, &field.name)?;
            Ok(fill(Place::Field(instance.clone(), field), start, count, this.settled(value, invocation)))
        })?);
        Ok(instance)
    }
}

fn fills(invocation: &Invocation) -> bool {
    invocation.plists.iter().any(|plist| !plist.values.is_empty())
}
