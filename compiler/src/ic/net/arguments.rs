//! Fits a call's arguments to its parameters.
//!
//! A clock parameter takes a clock, or a timer and perhaps a delay, or nothing: then it has the next one to its
//! right, or iClock.

use tactus_bytecode::net::{NodeKind, Pace, Signal, SignalType};

use super::builtins;
use crate::ic::ast::{Call, Expr, ExprKind, Unary};
use crate::ic::lower::Lower;
use crate::report::{Each, Origin, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    /// A bit, an int, or a timer with no delay.
    Value(SignalType),
    Clock,
    Assigned,
}

impl Lower<'_> {
    /// As far as that can be told without lowering it, and else an int.
    pub(super) fn looks_like(&self, expr: &Expr) -> SignalType {
        let known = match &expr.kind {
            ExprKind::Name(name) => self.type_of(name),
            ExprKind::Call(call) => {
                builtins::gives(&call.name.text).or_else(|| self.net.blocks.get(&call.name.text)?.result)
            }
            ExprKind::Assign(inner, ..) => Some(self.looks_like(inner)),
            ExprKind::Unary(Unary::Complement, inner) => Some(self.looks_like(inner)).filter(|ty| ty.is_value()),
            _ => None,
        };
        known.unwrap_or(SignalType::Int)
    }

    /// The arguments of each slot, if they fit.
    pub(super) fn fitted<'e>(&self, arguments: &'e [Expr], slots: &[Slot]) -> Option<Vec<&'e [Expr]>> {
        use SignalType::{Clock, Int, Timer};
        let types: Vec<SignalType> = arguments.iter().take(2 * slots.len() + 1).map(|it| self.looks_like(it)).collect();
        let choices = |slot: Slot, at: usize| match (slot, &types[at..]) {
            (Slot::Clock, [Timer, Int, ..]) => &[2, 1, 0][..],
            (Slot::Clock, [Timer | Clock, ..]) => &[1, 0],
            (Slot::Clock, _) => &[0],
            (Slot::Value(wanted), [given, ..]) if wanted.is_value() == given.is_value() => &[1],
            (Slot::Assigned, [_, ..]) => &[1],
            _ => &[],
        };
        // Depth first, and no dead end twice.
        let (mut dead, mut path, mut at) = (std::collections::HashSet::new(), Vec::<(usize, usize)>::new(), 0);
        while path.len() < slots.len() || at < types.len() {
            let open = |&&count: &&usize| !dead.contains(&(path.len() + 1, at + count));
            match slots.get(path.len()).and_then(|&slot| choices(slot, at).iter().find(open)) {
                Some(&count) => {
                    path.push((at, count));
                    at += count;
                }
                None => {
                    dead.insert((path.len(), at));
                    at = path.pop()?.0;
                }
            }
        }
        Some(path.into_iter().map(|(at, count)| &arguments[at..at + count]).collect())
    }

    pub(super) fn i_clock(&mut self, origin: Origin) -> Signal {
        let clock = self.net.i_clock.unwrap_or_else(|| self.node(NodeKind::Clock(Pace::Immediate), None, origin));
        *self.net.i_clock.insert(clock)
    }

    /// From a clock, or from a timer and perhaps its delay.
    pub(super) fn clock(&mut self, given: &[Expr]) -> Outcome<Signal> {
        let clock = self.signal(&given[0]).and_then(|value| {
            let ty = value.ty;
            self.converted(value, ty)
        });
        let Some(delay) = given.get(1) else { return clock };
        let ticks = self.signal(delay).and_then(|value| self.converted(value, SignalType::Int));
        Ok(self.node(NodeKind::Delayed([clock?, ticks?]), None, delay.origin))
    }

    /// The first of the forms that the arguments fit, and those of each slot. `takes` is for the error.
    pub(super) fn fit<'s, 'e>(
        &mut self,
        call: &Call,
        arguments: &'e [Expr],
        forms: &[&'s [Slot]],
        takes: &str,
    ) -> Outcome<(&'s [Slot], Vec<&'e [Expr]>)> {
        if let Some(found) = forms.iter().find_map(|&slots| Some((slots, self.fitted(arguments, slots)?))) {
            return Ok(found);
        }
        // Where a value comes first, a clock there is the mistake.
        let first = arguments.first().map(|it| (it.origin, self.looks_like(it))).filter(|(_, ty)| !ty.is_value());
        Err(match first.filter(|_| matches!(forms[0].first(), Some(Slot::Value(ty)) if ty.is_value())) {
            Some((origin, ty)) => self.no_value(origin, ty),
            None => {
                let types: Vec<String> = arguments
                    .iter()
                    .take(20)
                    .map(|it| self.looks_like(it))
                    .map(|ty| if ty.is_value() { "value".to_owned() } else { ty.to_string() })
                    .collect();
                let message = format!("{} cannot take the arguments ({})", call.name.text, types.join(", "));
                let values = |slots: &[Slot]| slots.iter().filter(|it| **it != Slot::Clock).count();
                let given = types.iter().filter(|it| *it == "value").count();
                let lacks_a_clock = forms.iter().all(|slots| slots.contains(&Slot::Clock) && given > values(slots));
                let advice = ". A bit is no clock: CLOCK(bit) makes one. A delay follows a timer, as in \
                              D(input, TIMER(TX0.5), 5)";
                let hint = format!("it takes {takes}{}", if lacks_a_clock { advice } else { "" });
                self.report.error_with(call.name.origin, message, hint)
            }
        })
    }

    /// A signal for each slot. That of one which is assigned means nothing.
    pub(super) fn lower_arguments(
        &mut self,
        slots: &[Slot],
        given: &[&[Expr]],
        origin: Origin,
    ) -> Outcome<Vec<Signal>> {
        let signals = self.each(slots.iter().zip(given), |this, (slot, given)| match (slot, given) {
            (Slot::Value(ty), [value]) => this.signal(value).and_then(|value| this.converted(value, *ty)).map(Some),
            (Slot::Clock, [_, ..]) => this.clock(given).map(Some),
            _ => Ok(None),
        })?;
        let mut to_the_right = self.i_clock(origin);
        let filled = slots.iter().zip(signals).rev().map(|(slot, signal)| {
            to_the_right = signal.filter(|_| *slot == Slot::Clock).unwrap_or(to_the_right);
            signal.unwrap_or(to_the_right)
        });
        Ok(filled.collect::<Vec<Signal>>().into_iter().rev().collect())
    }

    pub(super) fn bind(
        &mut self,
        call: &Call,
        arguments: &[Expr],
        forms: &[&[Slot]],
        takes: &str,
    ) -> Outcome<Vec<Signal>> {
        let (slots, given) = self.fit(call, arguments, forms, takes)?;
        self.lower_arguments(slots, &given, call.name.origin)
    }
}
