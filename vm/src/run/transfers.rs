//! The instructions for data stations.

use std::sync::Arc;

use tactus_bytecode::stations::{Control, Grid, Item};
use tactus_bytecode::{Arg, Attribute, Exception, Op, Transferring};

use super::plans::{Action, Plan};
use super::references::ITEMS_IN_A_TURN;
use super::{Flow, Run};
use crate::jobs::job::Wait;
use crate::library::fields::{self, Mode, whole_of};
use crate::library::numbers::Plain;
use crate::library::scanning;
use crate::stations::grid::{Place, outside};
use crate::stations::paper::{Ink, Paper, Stop, too_large};
use crate::stations::{End, Linked, OWNER, Opening, Progress};
use crate::tasks::Global;
use crate::{ErrorCode, Fault, Millis, TagId, Text, Value};

/// What a transfer gives when it needs a line from a stream.
const HUNGRY: i32 = -1;
/// What it costs of a task's budget, besides its length.
const TURNS_FOR_A_TRANSFER: i64 = 8;

/// Kept from one transfer to the next, so that a steady beat allocates nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Desk {
    plan: Plan,
    field: String,
    text: String,
    /// What has been read, for each item that is not skipped; and what is to be sent.
    values: Vec<Option<Value>>,
    outputs: Vec<(TagId, f64)>,
}

enum Ended {
    Done,
    AwaitsFile,
    AwaitsLine,
}

impl From<Progress> for Ended {
    fn from(progress: Progress) -> Ended {
        if progress == Progress::Done { Ended::Done } else { Ended::AwaitsFile }
    }
}

impl<'a> Run<'a> {
    fn linked(&self, name: &Text) -> Result<&'a Linked, Fault> {
        let missing = || Fault::raised(Exception::NotOpen as i32, format!("no module has a data station {}", &**name));
        self.program.routes.stations.get(name).ok_or_else(missing)
    }

    pub(super) fn find_station(&mut self, to: Arg, name: Arg, indexed: bool, i: Arg) -> Result<(), Fault> {
        let key = self.machine.key(self.me, name);
        let mut full =
            if let Some(Global::Station(full)) = self.program.routes.globals.get(&key) { full } else { &key.name };
        if indexed {
            let (i, (low, elements)) =
                (self.whole(i)?, self.linked(full)?.elements.as_ref().ok_or(Exception::Subscript)?);
            let element = i.checked_sub(*low).and_then(|at| elements.get(usize::try_from(at).ok()?));
            full =
                element.ok_or_else(|| Fault::new(ErrorCode::Subscript, format!("{} has no element {i}", &**full)))?;
        }
        self.write(to, Value::Text(full.clone()))
    }

    pub(super) fn transfer(&mut self, op: &Op, fuel: &mut i64) -> Result<Flow, Fault> {
        let &Op::Transfer { to, how, tolerant, station, ref plan, ref items } = op else { return Ok(Flow::Go) };
        let (name, mut desk) = (self.read(station)?.into_text(), std::mem::take(&mut self.machine.scratch.desk));
        let ended =
            self.read_plan(&mut desk.plan, plan, items).and_then(|()| self.carry_out(how, &name, &mut desk, fuel));
        *fuel -= TURNS_FOR_A_TRANSFER + (desk.plan.data.len() + desk.text.len() / ITEMS_IN_A_TURN) as i64;
        desk.text.clear();
        desk.values.clear();
        desk.outputs.clear();
        self.machine.scratch.desk = desk;
        let status = match ended {
            Ok(Ended::Done) => 0,
            Ok(Ended::AwaitsFile) => return Ok(self.wait(Wait::Other(Millis::NEVER))),
            Ok(Ended::AwaitsLine) => HUNGRY,
            Err(fault) if tolerant && fault.is_exception() => fault.number(),
            Err(fault) => return Err(fault),
        };
        self.set_int(to, status);
        Ok(Flow::Go)
    }

    fn carry_out(&mut self, how: Transferring, name: &Text, desk: &mut Desk, fuel: &mut i64) -> Result<Ended, Fault> {
        let (linked, controls) = (self.linked(name)?, &desk.plan.controls);
        let first = desk.plan.data.first().map(|it| self.get(it.items, it.index)).transpose()?.map(Value::into_text);
        let (files, writes) = (&mut self.machine.files, matches!(how, Transferring::Put | Transferring::Write));
        let (Grid { reads: can_read, writes: can_write, .. }, is_open) = (linked.grid, files.station(name).opens > 0);
        match (how, &linked.end) {
            (Transferring::Open, _) => files
                .open_station(&Opening { station: name, linked, name: first.as_deref(), controls })
                .map(Ended::from),
            (Transferring::Close, _) => files.close_station(name, controls).map(Ended::from),
            (Transferring::Supply, _) => {
                files.station(name).lines.push(first.unwrap_or_default()).then_some(Ended::Done).ok_or_else(too_large)
            }
            _ if linked.needs_opening && !is_open => Err(Fault::about(Exception::NotOpen, &**name)),
            _ if writes && !can_write => Err(Fault::about(Exception::NotForOutput, &**name)),
            _ if !writes && !can_read => Err(Fault::about(Exception::NotForInput, &**name)),
            (_, End::Tags(tags)) => self.on_tags(tags, writes, desk),
            _ if writes => self.write_lines(name, linked, how == Transferring::Put, desk, fuel),
            _ => self.read_lines(name, linked, how == Transferring::Get, desk, fuel),
        }
    }

    fn keep_what_was_read(&mut self, desk: &mut Desk) -> Result<Ended, Fault> {
        let mut read =
            desk.plan.data.iter().zip(desk.values.drain(..)).filter_map(|(datum, value)| Some((datum, value?)));
        read.try_for_each(|(datum, value)| self.put(datum.items, datum.index, value)).map(|()| Ended::Done)
    }

    /// The channel of its file and whether that is kept whole, unless it is on a stream.
    fn file_of(&mut self, name: &Text, linked: &Linked) -> Result<Option<(i32, bool)>, Fault> {
        let file = self.machine.files.station(name).file.as_ref().map(|file| (file.channel, file.is_whole));
        match (&linked.end, file) {
            (End::Folder(_), None) => Err(Fault::about(Exception::NotOpen, &**name)),
            (end, _) => Ok(file.filter(|_| matches!(end, End::Folder(_)))),
        }
    }

    fn write_lines(
        &mut self,
        name: &Text,
        linked: &Linked,
        is_text: bool,
        desk: &mut Desk,
        fuel: &mut i64,
    ) -> Result<Ended, Fault> {
        let file = self.file_of(name, linked)?;
        if let Some((channel, _)) = file
            && self.machine.files.news_of(channel)? == Progress::AwaitsFile
            && self.machine.files.is_behind()
        {
            return Ok(Ended::AwaitsFile);
        }
        let (Desk { plan, field, text, .. }, state) = (desk, &self.machine.files.stations[name]);
        let (grid, place, ink) = match file {
            Some((_, true)) => (linked.grid, state.place, Ink::Edits(Default::default(), 0)),
            _ => (unwound(linked.grid), state.printed, Ink::Stream(text, file.is_none() && is_text)),
        };
        let mut paper = Paper { grid, is_text, place: place.sane(), lines: &state.lines, ink };
        field.clear();
        let followed = plan.follow(|action| {
            match action {
                Action::Move(format) => return Ok(paper.position(format)?),
                Action::Match(format, it) if is_text => {
                    fields::show(field, format, it.mode, &self.get(it.items, it.index)?)?;
                    paper.write_text(field)?;
                }
                Action::Match(_, it) => {
                    fields::record(field, it.mode, &self.get(it.items, it.index)?)?;
                    if !it.is_last {
                        field.push(',');
                        return Ok(());
                    }
                    paper.write_item(field)?;
                }
            }
            field.clear();
            Ok(())
        });
        *fuel -= followed
            .map_err(|stop| if let Stop::Fault(fault) = stop { fault } else { Exception::EndOfFile.into() })?
            as i64;
        if grid.ends_lines {
            paper.end_line()?;
        }
        let Paper { place, ink, .. } = paper;
        let (edits, text) = match ink {
            Ink::Stream(text, _) => (None, &text[..]),
            Ink::Edits(edits, _) => (Some(edits), ""),
            Ink::None => (None, ""),
        };
        let machine = &mut *self.machine;
        let state = machine.files.station(name);
        *if edits.is_some() { &mut state.place } else { &mut state.printed } = place;
        match (edits, file, &linked.end) {
            (Some(edits), ..) if !edits.is_empty() => {
                edits.into_iter().for_each(|(at, line)| state.lines.set(at, line.as_str().into()));
                state.file.iter_mut().for_each(|file| file.is_changed = true);
                machine.files.has_changed_stations = true;
            }
            (None, Some((channel, _)), _) => machine.files.append((OWNER, channel), text),
            (None, None, &End::Stream(stream)) => {
                machine.outbox.output(machine.now, Some(self.me), stream, &machine.jobs[self.me].idents, text);
            }
            _ => {}
        }
        Ok(Ended::Done)
    }

    fn read_lines(
        &mut self,
        name: &Text,
        linked: &Linked,
        is_text: bool,
        desk: &mut Desk,
        fuel: &mut i64,
    ) -> Result<Ended, Fault> {
        let file = self.file_of(name, linked)?;
        let is_whole = file.is_some_and(|(_, is_whole)| is_whole);
        loop {
            let (Desk { plan, field, values, .. }, state) = (&mut *desk, &self.machine.files.stations[name]);
            let grid = if is_whole { linked.grid } else { unwound(linked.grid) };
            let mut paper = Paper { grid, is_text, place: state.place.sane(), lines: &state.lines, ink: Ink::None };
            let (mut item, mut is_first) = (("", 0), !is_whole);
            values.clear();
            let followed = plan.follow(|action| {
                let was_first = std::mem::take(&mut is_first);
                let (format, datum) = match action {
                    Action::Move(format) => return Ok(paper.position(format)?),
                    Action::Match(format, datum) => (format, datum),
                };
                field.clear();
                if !is_text {
                    item = if item.1 == 0 { (paper.read_item()?, 1) } else { (item.0, item.1 + 1) };
                    values.push(Some(scanning::recorded(field, item.0, item.1, datum.mode)?));
                    item.1 *= i64::from(!datum.is_last);
                    return Ok(());
                }
                if was_first {
                    paper.leave_used_line()?;
                }
                let width = format.arguments[0].map(|width| width as u32).unwrap_or(match datum.mode.item {
                    Item::Bits => datum.mode.size.min(64).div_ceil(format.bits()),
                    _ => datum.mode.size.min(tactus_bytecode::limits::TEXT_BYTES as u32),
                });
                match format.control {
                    Control::List => paper.read_listed(field, datum.mode)?,
                    _ => paper.read_text(field, width as usize)?,
                }
                let is_skipped = width == 0 && !matches!(datum.mode.item, Item::Characters | Item::Bits);
                values.push((!is_skipped).then(|| scanning::scan(field, format, datum.mode)).transpose()?);
                Ok(())
            });
            // A line that cannot be understood is passed, or a program that tries again would never see the next.
            let is_bad = matches!(&followed, Err(Stop::Fault(fault)) if fault.number() == Exception::Conversion as i32);
            let moves = followed.is_ok() || (is_bad && !is_whole);
            if (followed.is_ok() && grid.ends_lines) || (moves && is_bad && is_text) {
                paper.end_line()?;
            }
            let (place, line) = (paper.place, paper.line_at(paper.place));
            let state = self.machine.files.station(name);
            *fuel -= values.len() as i64;
            if moves {
                state.place = place;
                state.lines.forget_before(if is_whole { 0 } else { line });
            }
            match (followed, file) {
                (Ok(steps), _) => return self.keep_what_was_read(desk).inspect(|_| *fuel -= steps as i64),
                (Err(Stop::Fault(fault)), _) => return Err(fault),
                (Err(Stop::Hungry), Some((channel, _))) => {
                    if self.machine.files.take_lines(name, channel)? == Progress::AwaitsFile {
                        return Ok(Ended::AwaitsFile);
                    }
                }
                (Err(Stop::Hungry), None) => {
                    self.job_mut().input = if let End::Stream(stream) = linked.end { stream } else { 0 };
                    return Ok(Ended::AwaitsLine);
                }
            }
        }
    }

    /// Each transfer starts at the first tag. A BIT takes a digital tag for each of its bits, or one other tag for all.
    fn on_tags(&mut self, tags: &[TagId], writes: bool, desk: &mut Desk) -> Result<Ended, Fault> {
        let (Desk { plan, values, outputs, .. }, names) = (&mut *desk, Arc::clone(self.machine.plant.names()));
        let (grid, mut place) =
            (Grid { order: tactus_bytecode::stations::Order::Direct, ..Grid::default() }, Place::default());
        let followed = plan.follow(|action| {
            let (format, datum) = match action {
                Action::Move(format) => return Ok(place.moved(&grid, format).map(|to| place = to)?),
                Action::Match(format, datum) => (format, datum),
            };
            let mut next = || {
                let tag = tags.get(place.column as usize).copied().filter(|_| place.line == 0);
                place.column += 1;
                tag.ok_or_else(|| outside(format!("the data station has only {} tags", tags.len())))
            };
            let (Mode { item, size }, mut tag) = (datum.mode, next()?);
            let is_spread = item == Item::Bits && self.machine.plant.tag(tag).is_switch();
            let given = self.get(datum.items, datum.index)?;
            let (size, mut pattern) = (size.clamp(1, 64), 0_u64);
            let count =
                if is_spread { format.arguments[0].map_or(size, |width| (width as u32).clamp(1, size)) } else { 1 };
            for bit in (size - count..size).rev() {
                tag = if bit + 1 == size { tag } else { next()? };
                match (writes, is_spread) {
                    (true, true) => outputs.push((tag, (whole_of(&given) >> bit & 1) as f64)),
                    (true, false) => outputs.push((tag, given.number().unwrap_or(whole_of(&given) as f64))),
                    _ if self.machine.plant.tag(tag).is_bad() => {
                        return Err(Fault::about(Exception::BadQuality, names.name(tag)).into());
                    }
                    (false, true) => pattern |= u64::from(self.sensed(tag, Attribute::Mve)? != 0.0) << bit,
                    (false, false) => {
                        let number = self.sensed(tag, Attribute::Mve)?;
                        let misfit =
                            || scanning::misfit(&format!("{} = {}", names.name(tag), Plain(number)), datum.mode);
                        values.push(Some(datum.mode.number(number).ok_or_else(misfit)?));
                        return Ok(());
                    }
                }
            }
            values.push(datum.mode.whole(pattern as i64).filter(|_| !writes));
            Ok(())
        });
        if let Err(Stop::Fault(fault)) = followed {
            return Err(fault);
        }
        for trial in [true, false] {
            outputs.iter().try_for_each(|&(tag, number)| self.drive_to(tag, Attribute::Val, number, trial))?;
        }
        self.keep_what_was_read(desk)
    }
}

/// A stream has no way back to its first line.
fn unwound(grid: Grid) -> Grid {
    Grid { lines: grid.lines.filter(|_| !grid.is_cyclic), is_cyclic: false, ..grid }
}
