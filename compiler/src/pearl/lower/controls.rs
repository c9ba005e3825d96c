//! Lists of controls, as the first part of the plan of a transfer.

use tactus_bytecode::Diagnostic;
use tactus_bytecode::stations::{Control, Item, Order};

use super::Lower;
use super::names::Symbol;
use super::numbers::known;
use super::stations::{Class, Station};
use crate::ir::Expr;
use crate::pearl::ast::{self, ExprKind, Name, Verb};
use crate::report::{Each, Origin, Outcome, counted};

/// In one list, with its remote formats.
const MOST_CONTROLS: usize = 10_000;
const MOST_NESTED: u32 = 30;

/// Each with the fewest and the most values that it takes.
const CONTROLS: [(&str, Control, usize, usize); 18] = [
    ("F", Control::Fixed, 1, 3),
    ("E", Control::Exponent, 1, 3),
    ("A", Control::Characters, 0, 1),
    ("B", Control::Binary, 0, 1),
    ("B1", Control::Binary, 0, 1),
    ("B2", Control::Quaternary, 0, 1),
    ("B3", Control::Octal, 0, 1),
    ("B4", Control::Hexadecimal, 0, 1),
    ("T", Control::Clock, 1, 2),
    ("D", Control::Duration, 1, 2),
    ("LIST", Control::List, 0, 0),
    ("X", Control::Forward, 0, 1),
    ("SKIP", Control::Skip, 0, 1),
    ("PAGE", Control::Page, 0, 1),
    ("ADV", Control::Advance, 1, 3),
    ("COL", Control::Column, 1, 1),
    ("LINE", Control::Line, 1, 1),
    ("POS", Control::Position, 1, 3),
];
const DISPOSITIONS: [(&str, Option<Control>); 4] =
    [("OLD", Some(Control::Old)), ("NEW", Some(Control::New)), ("APPEND", Some(Control::Append)), ("ANY", None)];
const FATES: [(&str, Option<Control>); 2] = [("CAN", Some(Control::Discard)), ("PRM", Some(Control::Keep))];

pub(super) struct Controls<'a> {
    verb: Verb,
    /// Each with its values.
    pub all: Vec<(Control, Vec<Expr>)>,
    /// Those that take items, in their order, for as far as that is known.
    pub formats: Vec<(Control, Origin)>,
    pub are_all_known: bool,
    /// The variable of RST, and the name of IDF.
    pub status: Option<&'a ast::Expr>,
    pub file: Option<&'a ast::Expr>,
    /// What has been said of the file: whether it is there, and what becomes of it.
    said: [bool; 2],
}

impl<'a> Lower<'a> {
    pub(super) fn controls(
        &mut self,
        verb: Verb,
        station: &Station,
        list: &'a [ast::Control],
    ) -> Outcome<Controls<'a>> {
        let (all, formats) = Default::default();
        let mut controls =
            Controls { verb, all, formats, are_all_known: true, status: None, file: None, said: [false; 2] };
        self.add_controls(&mut controls, station, list, 0).map(|()| controls)
    }

    fn add_controls(
        &mut self,
        to: &mut Controls<'a>,
        station: &Station,
        list: &'a [ast::Control],
        depth: u32,
    ) -> Outcome<()> {
        let each = self.each(list, |this, control| match control {
            ast::Control::One(name, _) if depth > MOST_NESTED || to.all.len() > MOST_CONTROLS => {
                Err(this.report.error(name.origin, "this list of controls is too long, or is inside itself"))
            }
            ast::Control::One(name, given) => this.add_control(to, station, name, given, depth),
            ast::Control::Repeated(None, inner) => this.add_controls(to, station, inner, depth),
            ast::Control::Repeated(Some(times), inner) => this.add_repeated(to, station, times, inner, depth),
        });
        each.map(drop)
    }

    fn add_repeated(
        &mut self,
        to: &mut Controls<'a>,
        station: &Station,
        times: &ast::Expr,
        inner: &'a [ast::Control],
        depth: u32,
    ) -> Outcome<()> {
        let (count, at, first) = (self.index(times)?, to.all.len(), to.formats.len());
        let (constant, was_known) = (known(&count), to.are_all_known);
        if constant.is_some_and(|count| count < 1) || matches!(to.verb, Verb::Open | Verb::Close) {
            return Err(self
                .report
                .error(times.origin, "a multiplier is at least 1, and is for the controls of a transfer"));
        }
        to.all.push((Control::Repeat, vec![count]));
        self.add_controls(to, station, inner, depth + 1)?;
        let (length, formats) = (to.all.len() - at - 1, to.formats.len() - first);
        to.all[at].1.push((length as i32).into());
        match constant {
            Some(count) if count as usize * formats <= MOST_CONTROLS && to.are_all_known => {
                (1..count)
                    .take_while(|_| formats > 0)
                    .for_each(|_| to.formats.extend_from_within(first..first + formats));
            }
            Some(_) => to.are_all_known = false,
            None => {
                to.formats.truncate(first);
                to.are_all_known = was_known && formats == 0;
            }
        }
        Ok(())
    }

    fn add_remote(&mut self, to: &mut Controls<'a>, station: &Station, name: &Name, depth: u32) -> Outcome<()> {
        let (list, scopes) = match self.symbol(name)? {
            Symbol::Format(list, scopes) => (list, scopes),
            other => return Err(self.is_not(name, &other, "a format")),
        };
        // It counts as a control, so that formats that only name one another come to an end.
        to.all.push((Control::Repeat, vec![0.into(), 0.into()]));
        let inner = self.scopes.split_off(scopes);
        let added = self.add_controls(to, station, list, depth + 1);
        self.scopes.extend(inner);
        added
    }

    fn add_file_control(&mut self, to: &mut Controls<'a>, name: &Name, given: &'a [ast::Expr]) -> Outcome<()> {
        let lists: [&[(&str, Option<Control>)]; 2] = [if to.verb == Verb::Open { &DISPOSITIONS } else { &[] }, &FATES];
        let found =
            (0..).zip(lists).find_map(|(at, list)| Some((at, list.iter().find(|(word, _)| **word == *name.text)?.1)));
        match (found, &*name.text, given) {
            (Some((at, control)), _, []) if !std::mem::replace(&mut to.said[at], true) => {
                to.all.extend(control.map(|it| (it, Vec::new())))
            }
            (Some(_), _, []) => {
                return Err(self.report.error(name.origin, format!("{name} goes against an earlier control")));
            }
            (_, "IDF", [file]) if to.verb == Verb::Open && to.file.is_none() => to.file = Some(file),
            _ => {
                let hint = "OPEN takes IDF('name'), and OLD, NEW, ANY or APPEND; OPEN and CLOSE take CAN or PRM, and RST(variable)";
                return Err(self.report.error_with(
                    name.origin,
                    format!("{} cannot take this {name}", to.verb.word()),
                    hint,
                ));
            }
        }
        Ok(())
    }

    fn add_control(
        &mut self,
        to: &mut Controls<'a>,
        station: &Station,
        name: &Name,
        given: &'a [ast::Expr],
        depth: u32,
    ) -> Outcome<()> {
        let found = CONTROLS.iter().find(|(word, ..)| **word == *name.text);
        let (control, fewest, most) = match (&*name.text, given, found) {
            ("RST", [variable], _) if to.status.is_none() && depth == 0 => {
                to.status = Some(variable);
                return Ok(());
            }
            _ if matches!(to.verb, Verb::Open | Verb::Close) => return self.add_file_control(to, name, given),
            ("R", [ast::Expr { kind: ExprKind::Name(format), .. }], _) => {
                return self.add_remote(to, station, format, depth);
            }
            (.., Some(&(_, Control::Exponent, fewest, most))) if self.source.is_named => {
                (Control::RoundedExponent, fewest, most)
            }
            (.., Some(&(_, control, fewest, most))) => (control, fewest, most),
            ("SOP" | "EOF" | "E3", ..) => {
                let message = format!("tactus leaves out this part of PEARL 90: the control {name}");
                return Err(self.report.error_with(
                    name.origin,
                    message,
                    "keep the position in a variable; APPEND opens a file at its end",
                ));
            }
            ("R" | "RST", ..) => {
                return Err(self.report.error(name.origin, "R takes the name of a format, and RST one variable, once"));
            }
            _ => {
                let error = Diagnostic::error(format!("there is no format or control {name}"));
                return Err(self.report.add(name.origin, error.suggest(&name.text, CONTROLS.iter().map(|it| it.0))));
            }
        };
        let values = self.each(given, Self::index)?;
        let goes_back =
            values.iter().map(known).find(|&value| value != Some(0)).flatten().is_some_and(|value| value < 0);
        let why = match control {
            _ if !(fewest..=most).contains(&given.len()) => match fewest == most {
                true => format!("{name} takes {}", counted(most, "value")),
                false => format!("{name} takes from {fewest} to {most} values"),
            },
            _ if control.matches() && matches!(to.verb, Verb::Read | Verb::Write) => {
                format!("{} converts nothing, so it takes no format", to.verb.word())
            }
            _ if control.matches() && goes_back => "the size of a field is not negative".to_owned(),
            Control::Column | Control::Line | Control::Position
                if station.order.is_some_and(|order| order != Order::Direct) && station.class != Class::Basic =>
            {
                format!("{name} is only for a data station that is DIRECT")
            }
            _ if goes_back && station.order == Some(Order::Forward) => "this data station goes only FORWARD".to_owned(),
            _ => {
                to.formats.extend((control.matches() && to.are_all_known).then_some((control, name.origin)));
                to.all.push((control, values));
                return Ok(());
            }
        };
        Err(self.report.error(name.origin, why))
    }

    /// Reports the first item that is known to meet a format that is not for it.
    pub(super) fn check_formats(
        &mut self,
        controls: &Controls<'_>,
        items: impl Iterator<Item = (Item, Origin)>,
    ) -> Outcome<()> {
        let rounds = if controls.are_all_known { MOST_CONTROLS } else { controls.formats.len() };
        match controls
            .formats
            .iter()
            .cycle()
            .take(rounds)
            .zip(items)
            .find(|((control, _), (item, _))| !control.fits(*item))
        {
            Some((&(control, format), (item, origin))) => {
                let error = Diagnostic::error(format!("this {item} meets the format {control}, which is not for it"));
                Err(self.report.add(origin, error.also(self.report.place(format), "this is its format")))
            }
            None => Ok(()),
        }
    }
}
