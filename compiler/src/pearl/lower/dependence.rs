//! A transfer reads all its items at once, so nothing in it may need what it has read before. A subscript of a single
//! value may: that is worked out afterwards.

use super::Lower;
use super::modes::Mode;
use super::names::Symbol;
use crate::builder::Builds;
use crate::pearl::ast::{Control, Expr, ExprKind, Name};
use crate::report::Outcome;

/// Remote formats that are followed, in one list.
const MOST_REMOTE: usize = 100;

fn add_names<'e>(expr: &'e Expr, all: &mut Vec<&'e Name>) {
    let parts: Vec<&Expr> = match &expr.kind {
        ExprKind::Name(name) => return all.push(name),
        ExprKind::Pack(whole, given) => std::iter::once(&**whole).chain(given).collect(),
        ExprKind::Slice(first, last) => vec![first, last],
        ExprKind::Part(whole, _, first, last) => [whole, first].into_iter().chain(last).map(|it| &**it).collect(),
        ExprKind::Component(inner, _) | ExprKind::Bracketed(inner) | ExprKind::Monadic(_, inner) => vec![inner],
        ExprKind::Dyadic(.., both) => both.iter().collect(),
        _ => Vec::new(),
    };
    parts.into_iter().for_each(|part| add_names(part, all));
}

impl<'a> Lower<'a> {
    fn names_in_controls(&self, list: &'a [Control]) -> Vec<&'a Name> {
        let (mut all, mut left, mut remote): (_, Vec<&Control>, _) = (Vec::new(), list.iter().collect(), 0);
        while let Some(control) = left.pop() {
            match control {
                Control::One(name, _) if &*name.text == "RST" => {}
                Control::One(_, given) => {
                    let before = all.len();
                    given.iter().for_each(|value| add_names(value, &mut all));
                    if let [only] = &all[before..]
                        && let Some((_, Symbol::Format(inner, _))) = self.find(&only.text)
                        && remote < MOST_REMOTE
                    {
                        remote += 1;
                        left.extend(*inner);
                    }
                }
                Control::Repeated(times, inner) => {
                    times.iter().for_each(|times| add_names(times, &mut all));
                    left.extend(inner);
                }
            }
        }
        all
    }

    fn is_single(&mut self, item: &Expr) -> Outcome<bool> {
        if matches!(item.kind, ExprKind::Slice(..)) {
            return Ok(false);
        }
        let object = self.in_passing(|this| this.destination(item))?.object;
        Ok(matches!(object.mode, Mode::Simple(_)) && object.bounds.rank() == 0)
    }

    /// Whether the place of a single value depends on an earlier item. Any other such use is reported.
    pub(super) fn depends_on_what_is_read(&mut self, items: &[Expr], controls: &'a [Control]) -> Outcome<bool> {
        let (mut read, mut depends) = (std::collections::HashSet::new(), false);
        let mut too_soon = None;
        for (at, item) in items.iter().enumerate() {
            let mut names = Vec::new();
            add_names(item, &mut names);
            let Some((whole, within)) = names.split_first() else { continue };
            match within.iter().find(|name| read.contains(&name.text)) {
                Some(_) if self.is_single(item)? => depends = true,
                found => too_soon = too_soon.or(found.copied()),
            }
            // The controls of the last item come before it.
            if at + 1 < items.len() {
                read.insert(whole.text.clone());
            }
        }
        match too_soon.or(self.names_in_controls(controls).into_iter().find(|name| read.contains(&name.text))) {
            Some(name) => Err(self.report.error_with(
                name.origin,
                format!("this statement reads {name}, so it cannot also use it here"),
                format!("read {name} in a statement of its own"),
            )),
            None => Ok(depends),
        }
    }
}
