//! Signals and the reactions to them.
//!
//! A signal is a set of the numbers of faults. Each block has a variable for each signal that it has an ON for, which says
//! which ON was passed last. The reactions come after the routine's `Catch`, and run in a copy of the call.

use std::collections::BTreeMap;
use std::rc::Rc;

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, Const, Kind, Opcode, Resumption, Shape, Type, Variable};

use super::Lower;
use super::blocks::branches;
use super::names::{Scope, Symbol};
use super::system::{Device, Faults, NO_FAULTS, faults_named, numbers_in};
use super::values::Value;
use crate::builder::{Builds, Local, inputs, is};
use crate::ir::{Cond, Expr, Input, Temporaries};
use crate::pearl::ast::{self, Action, Block, Indexed, Name, Reaction, Statement};
use crate::report::{Each, Origin, Outcome, Reported};

/// Elements of an array of signals that no SYSTEM division names.
const OWN_ELEMENTS: i32 = 1_000;

pub(super) struct Signal {
    key: String,
    is_array: bool,
    /// If this module settles them, and for an array its bounds.
    faults: Option<(Faults, Option<[i32; 2]>)>,
}

/// One of a signal, or of an element of an array.
#[derive(Clone)]
struct Named {
    name: String,
    faults: Faults,
    /// Another module may say what its faults are.
    is_open: bool,
}

struct Armed<'a> {
    reaction: &'a Reaction,
    scopes: Vec<Rc<Scope<'a>>>,
    /// Each with its variable, and what that holds while this ON is the one.
    signals: Vec<(Named, Local, i32)>,
}

#[derive(Default)]
pub(super) struct Reactions<'a> {
    /// By the scopes that are open and the signal as it is written: its variable, and how many ONs have had it.
    variables: BTreeMap<(usize, String), (Local, i32)>,
    armed: Vec<Armed<'a>>,
    /// The machine clears it while a reaction runs.
    catches: Option<Local>,
    /// While one is lowered: the scopes outside it, and the level, the number and the words of the fault.
    current: Option<(usize, [Local; 3])>,
}

/// A signal of the program's own has numbers that follow from its name, so that all modules agree. They never change.
fn first_number(key: &str) -> i32 {
    let hash = key.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(16_777_619) ^ u32::from(byte));
    100_000_000 + (hash % 2_000_000) as i32 * OWN_ELEMENTS
}

impl<'a> Lower<'a> {
    pub(super) fn specify_signal(&mut self, name: &Name, is_array: bool) -> Outcome<Signal> {
        let faults = match self.devices.get(&name.text) {
            Some(&Device::Signal(faults, bounds)) if bounds.is_some() == is_array => Some((faults, bounds)),
            Some(Device::Broken) => return Err(Reported),
            Some(_) => {
                let what = if is_array { "array of signals" } else { "single signal" };
                return Err(self.report.error(name.origin, format!("in the SYSTEM division, {name} is no {what}")));
            }
            None => faults_named(&name.text).filter(|_| !is_array).map(|faults| (faults, None)),
        };
        Ok(Signal { key: self.keys.of(&name.text), is_array, faults })
    }

    fn signal_named(&mut self, Indexed { name, index }: &Indexed) -> Outcome<Named> {
        let signal = match self.symbol(name)? {
            Symbol::Signal(signal) => signal,
            other => return Err(self.is_not(name, &other, "a signal")),
        };
        let first = first_number(&signal.key);
        let own = ([[first, first + OWN_ELEMENTS - 1], NO_FAULTS, NO_FAULTS], Some([0, OWN_ELEMENTS - 1]));
        let ((faults, bounds), is_open) = (signal.faults.unwrap_or(own), signal.faults.is_none());
        let Some(index) = index else { return Ok(Named { name: signal.key.clone(), faults, is_open }) };
        match (self.constant_index(index)?, bounds.filter(|_| signal.is_array)) {
            (at, Some([low, high])) if (low..=high).contains(&at) => {
                let faults = [[faults[0][0] + (at - low); 2], NO_FAULTS, NO_FAULTS];
                Ok(Named { name: format!("{}({at})", signal.key), faults, is_open })
            }
            (at, _) => Err(self.report.error(index.origin, format!("{name} has no element {at}"))),
        }
    }

    /// The first and the last of each range.
    fn numbers(&mut self, signal: &Named, origin: Origin) -> Vec<Expr> {
        let numbers = numbers_in(signal.faults);
        if !signal.is_open {
            return numbers.into_iter().map(Expr::int).collect();
        }
        let (name, table) = (format!("!{}", signal.name), self.array(Type::Int, numbers.len() as u32));
        let own = self.table(numbers.iter().copied().map(Const::Int).collect());
        self.copy((table, 1), (own, 1), numbers.len() as i32);
        self.import_as(&name, Wanted::Numbers, origin);
        self.op(Opcode::Describe, inputs![table.itself(), name.as_str()]);
        (1..=numbers.len() as i32).map(|at| table.item(at)).collect()
    }

    fn written(&self, Indexed { name, index }: &Indexed) -> String {
        let index =
            index.as_ref().map(|index| self.report.text(index.origin).replace(|c: char| !c.is_ascii_graphic(), ""));
        format!("{name}{}", index.map_or(String::new(), |index| format!("({index})")))
    }

    fn find_reactions(&mut self, statements: &[Statement], depth: usize) {
        for Statement { action, .. } in statements {
            branches(action).into_iter().for_each(|inner| self.find_reactions(inner, depth));
            match action {
                Action::Begin(block) => self.find_reactions(&block.statements, depth + 1),
                Action::Repeat(repetition) => self.find_reactions(&repetition.body.statements, depth + 2),
                Action::On(reaction) => {
                    for key in reaction.signals.iter().map(|it| (depth, self.written(it))).collect::<Vec<_>>() {
                        if !self.body.reactions.variables.contains_key(&key) {
                            let wanted = Variable::new(None, Kind::Value(Shape::scalar(Type::Int)));
                            let variable = self.variable(&key.1, &format!("#ON{depth}"), wanted);
                            self.body.reactions.variables.insert(key, (variable, 0));
                        }
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn prepare_reactions(&mut self, body: &Block) {
        self.find_reactions(&body.statements, self.scopes.len());
        if !self.body.reactions.variables.is_empty() {
            let variable = Variable::new(Some("#ON".to_owned()), Kind::Value(Shape::scalar(Type::Int)));
            self.body.reactions.catches = Some(self.declare(Variable { initial: vec![Const::Int(1)], ..variable }));
        }
    }

    /// At a label, where an operator may have sent a task that was in the middle of a reaction.
    pub(super) fn catch_again(&mut self, origin: Origin) {
        if let Some(catches) = self.body.reactions.catches.filter(|_| !self.is_in_reaction()) {
            self.begin(origin);
            self.set(catches, 1);
        }
    }

    pub(super) fn is_in_reaction(&self) -> bool {
        self.body.reactions.current.is_some()
    }

    /// Whether a reaction is being lowered, and a place with so many scopes is outside it.
    pub(super) fn is_outside_reaction(&self, depth: usize) -> bool {
        self.body.reactions.current.is_some_and(|(outside, _)| depth <= outside)
    }

    /// Where only `depth` scopes are open, the ONs of the blocks within those have ended.
    pub(super) fn disarm_within(&mut self, depth: usize, origin: Origin) {
        let within = self.body.reactions.variables.range((depth + 1, String::new())..);
        let variables: Vec<Local> = within.map(|(_, &(variable, _))| variable).collect();
        if !variables.is_empty() && !self.is_in_reaction() {
            self.begin(origin);
            variables.into_iter().for_each(|variable| self.set(variable, 0));
        }
    }

    /// For RST.
    pub(super) fn set_status(&mut self, variable: &ast::Expr, status: Expr) -> Outcome<()> {
        let destination = self.destination(variable)?;
        let mode = self.mode_of(&destination, variable.origin)?;
        if mode.item != Item::Whole || mode.size < 15 {
            return Err(self
                .report
                .error(variable.origin, format!("RST wants a FIXED(15) or a larger one, and not a {mode}")));
        }
        // The number of a signal of the program's own may be too large for it.
        let most = (1_i64 << mode.size.min(31)) - 1;
        let status = self.keep(status);
        self.when(is(status, Comparison::Gt, most as i32), |this| this.set(status, most as i32));
        let value = self.number(Value::new(status.into(), mode, variable.origin), mode.ty());
        self.store(&destination, value);
        Ok(())
    }

    pub(super) fn arm(&mut self, reaction: &'a Reaction, origin: Origin) -> Outcome<()> {
        if self.is_in_reaction() {
            return Err(self.report.error(origin, "a reaction cannot have an ON of its own"));
        }
        let status = reaction.status.as_ref().map_or(Ok(()), |variable| self.set_status(variable, 0.into()));
        let signals = self.each(&reaction.signals, |this, signal| {
            let (named, key) = (this.signal_named(signal)?, (this.scopes.len(), this.written(signal)));
            let (variable, count) = this.body.reactions.variables.get_mut(&key).ok_or(Reported)?;
            *count += 1;
            let (variable, count) = (*variable, *count);
            this.set(variable, count);
            Ok((named, variable, count))
        });
        let armed = Armed { reaction, scopes: self.scopes.clone(), signals: signals.clone().unwrap_or_default() };
        self.body.reactions.armed.push(armed);
        status.and(signals.map(drop))
    }

    fn resume(&mut self, how: Resumption, [level, code, why]: [Local; 3]) {
        self.op(Opcode::Resume, inputs![level.itself(), Input::raw(how), code.itself(), why]);
    }

    /// Before a jump out of a reaction, if this is in one.
    pub(super) fn leave_reaction(&mut self) {
        self.body.reactions.current.into_iter().for_each(|(_, caught)| self.resume(Resumption::Stay, caught));
    }

    pub(super) fn induce(&mut self, signal: Option<&Indexed>, origin: Origin) -> Outcome<()> {
        match (signal, self.body.reactions.current) {
            (Some(signal), _) => {
                let named = self.signal_named(signal)?;
                let first = self.numbers(&named, signal.name.origin).swap_remove(0);
                self.signal(first, &format!("the signal {} is induced, and nothing reacts to it", named.name));
            }
            (None, Some((_, caught))) => self.resume(Resumption::Decline, caught),
            (None, None) => {
                return Err(self.report.error(origin, "only a reaction can INDUCE without naming a signal"));
            }
        }
        Ok(())
    }

    /// Says whether the routine has any. The innermost block reacts, and in that the ON for the fewest faults.
    pub(super) fn lower_reactions(&mut self) -> bool {
        let all = std::mem::take(&mut self.body.reactions.armed);
        let first = all.first().map(|armed| armed.reaction.statement.origin);
        let Some((origin, armed)) = first.zip(self.body.reactions.catches) else { return false };
        let plain = |ty: Type| Variable::new(None, Kind::Value(Shape::scalar(ty)));
        let [code, level, passed_up, why] =
            [Type::Int, Type::Int, Type::Int, Type::Text].map(|ty| self.declare(plain(ty)));
        self.op(Opcode::Catch, [armed, code, level, passed_up, why].map(Local::itself).into());
        (self.body.code.temporaries, self.body.spare) = (Temporaries::default(), Default::default());
        let starts: Vec<_> = all.iter().map(|_| self.mark()).collect();
        let mut tests: Vec<_> = all
            .iter()
            .zip(&starts)
            .flat_map(|(it, &start)| it.signals.iter().map(move |signal| (it, signal, start)))
            .collect();
        let breadth =
            |signal: &Named| signal.faults.iter().map(|[low, high]| i64::from(*high) - i64::from(*low)).sum::<i64>();
        tests.sort_by_key(|(it, (signal, ..), _)| (std::cmp::Reverse(it.scopes.len()), breadth(signal)));
        self.begin(origin);
        for (it, (signal, variable, count), start) in tests {
            self.when(is(*variable, Comparison::Eq, *count), |this| {
                let numbers = this.numbers(signal, it.reaction.signals[0].name.origin);
                let within = |range: &[Expr]| {
                    Cond::And(vec![
                        is(code, Comparison::Ge, range[0].clone()),
                        is(code, Comparison::Le, range[1].clone()),
                    ])
                };
                this.branch(Cond::Or(numbers.chunks(2).map(within).collect()), true, start);
            });
        }
        self.resume(Resumption::Decline, [level, code, why]);
        for (Armed { reaction, scopes, .. }, start) in all.into_iter().zip(starts) {
            (self.body.reactions.current, self.scopes) = (Some((scopes.len(), [level, code, why])), scopes);
            self.place(start);
            self.begin(reaction.statement.origin);
            reaction.status.iter().for_each(|variable| _ = self.set_status(variable, code.into()));
            self.open_scope(None);
            self.declare_labels(std::slice::from_ref(&reaction.statement));
            self.statements(std::slice::from_ref(&reaction.statement));
            self.begin(reaction.statement.origin);
            self.resume(Resumption::Return, [level, code, why]);
        }
        self.op(Opcode::Return, Vec::new());
        true
    }
}
