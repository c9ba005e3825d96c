//! Data stations: their attributes, and the names by which the machine finds them.

use std::fmt;
use std::rc::Rc;

use tactus_bytecode::ports::Wanted;
use tactus_bytecode::stations::{self, Grid, Order};
use tactus_bytecode::{Opcode, Type};

use super::Lower;
use super::modes::Mode;
use super::names::Symbol;
use super::system::Device;
use crate::builder::{Builds, Local, inputs};
use crate::ir::{Expr, Input};
use crate::pearl::ast::{self, Dation, ExprKind, Indexed, Name, Objects, Usage};
use crate::report::{Each, Origin, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Alphic,
    Basic,
    All,
    /// Its items are kept as they are.
    Internal,
}

#[derive(Clone)]
pub(super) enum Handle {
    /// By its key, and where it is declared.
    Named(String, Origin),
    /// It holds the station's full name.
    Parameter(Local),
    /// Of a parameter, outside its procedure.
    Unbound,
}

#[derive(Clone)]
pub(super) struct Station {
    pub handle: Handle,
    pub usage: Usage,
    pub class: Class,
    pub item: Option<Mode>,
    /// If it is said.
    pub order: Option<Order>,
    pub is_array: bool,
    /// It is declared in a module of 1977 without CONTROL(ALL).
    pub lacks_controls: bool,
}

impl Station {
    fn holds(&self) -> String {
        match (self.class, &self.item) {
            (Class::Alphic, _) => "ALPHIC".to_owned(),
            (Class::Basic, _) => "BASIC".to_owned(),
            (_, item) => item.as_ref().map_or("ALL".to_owned(), Mode::to_string),
        }
    }
}

impl fmt::Display for Station {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [reads, writes] =
            [(self.usage.reads, "IN"), (self.usage.writes, "OUT")].map(|(does, word)| if does { word } else { "" });
        write!(f, "{}DATION {reads}{writes} {}", if self.is_array { "() " } else { "" }, self.holds())
    }
}

impl Lower<'_> {
    pub(super) fn station(
        &mut self,
        dation: &Dation,
        is_array: bool,
        handle: Handle,
        origin: Origin,
    ) -> Outcome<Station> {
        let (class, item) = match &dation.class {
            ast::Class::Alphic => (Class::Alphic, None),
            ast::Class::All => (Class::All, None),
            ast::Class::Basic(item) => (Class::Basic, item.as_ref()),
            ast::Class::Of(item) => (Class::Internal, Some(item)),
        };
        let item = item.map(|item| self.data_mode(item, origin)).transpose()?;
        Ok(Station { handle, usage: dation.usage, class, item, order: dation.order, is_array, lacks_controls: false })
    }

    pub(super) fn specify_station(
        &mut self,
        name: &Name,
        dation: &Dation,
        is_array: bool,
        origin: Origin,
    ) -> Outcome<Station> {
        let handle = Handle::Named(self.device_key(name)?, name.origin);
        self.station(dation, is_array, handle, origin)
    }

    fn grid(&mut self, dation: &Dation, is_on_disc: bool, origin: Origin) -> Outcome<Grid> {
        let size = |this: &mut Self, given: &ast::Expr| match this.constant_index(given)? {
            size @ 1.. => Ok(size as u32),
            _ => Err(this.report.error(given.origin, "a dimension is at least 1")),
        };
        let sizes = self.each(&dation.dimensions, |this, it| it.as_ref().map(|it| size(this, it)).transpose())?;
        let (lines, page, width) = match sizes[..] {
            [] | [None] => (None, None, None),
            [Some(width)] => (Some(1), None, Some(width)),
            [lines, Some(width)] => (lines, None, Some(width)),
            [pages, Some(page), Some(width)] => {
                (pages.map(|pages| pages.saturating_mul(page)), Some(page), Some(width))
            }
            _ => {
                return Err(self
                    .report
                    .error(origin, "a data station has up to 3 dimensions, and only the first may be `*`"));
            }
        };
        if dation.is_cyclic && lines.is_none() {
            return Err(self.report.error(origin, "a CYCLIC data station needs all its dimensions"));
        } else if dation.unit.is_some() && width.is_none() {
            return Err(self.report.error(origin, "TFU needs the length of a line, as in (*, 80)"));
        }
        let (order, Usage { reads, writes }, is_named) =
            (dation.order.unwrap_or_default(), dation.usage, self.source.is_named);
        let is_printed = matches!(dation.class, ast::Class::Alphic) && order == Order::Forward && !dation.is_cyclic;
        let lines = lines.filter(|_| !is_printed || is_on_disc || sizes.len() > 1);
        // In PEARL 90 only SKIP ends a line of text, unless the line is a unit or is bounded.
        let is_endless = is_named && is_printed && lines.is_none() && dation.unit.is_none() && !dation.is_bounded;
        let (pads, ends_lines) = (dation.unit == Some(false), dation.unit.is_some() && !is_named);
        let (is_cyclic, is_bounded, width) = (dation.is_cyclic, dation.is_bounded, width.filter(|_| !is_endless));
        Ok(Grid { reads, writes, width, page, lines, order, is_cyclic, is_bounded, pads, ends_lines })
    }

    pub(super) fn declare_station(&mut self, name: &Name, objects: &Objects, dation: &Dation) -> Outcome<Station> {
        let (key, origin) = (self.keys.of(&name.text), objects.ty.origin);
        let station = self.station(dation, false, Handle::Named(key.clone(), name.origin), origin)?;
        let Some(Indexed { name: base, index }) =
            objects.created.as_ref().filter(|_| objects.ty.bounds.rank() == 0 && !objects.ty.is_inv)
        else {
            let hint = "it is no array, and ends as in CREATED(TERMINAL), with a name from the SYSTEM division";
            return Err(self.report.error_with(
                name.origin,
                format!("{name} must be one data station on a device"),
                hint,
            ));
        };
        let is_on_disc = matches!(self.devices.get(&base.text), Some(Device::Station(_, stations::Device::Folder(_))));
        let (grid, index) =
            (self.grid(dation, is_on_disc, origin)?, index.as_ref().map(|it| self.constant_index(it)).transpose()?);
        let (device, holds) = (
            stations::Device::On(self.device_key(base)?, index),
            (station.class != Class::All).then(|| station.holds()),
        );
        let (is_global, span) = (objects.is_global, name.origin.span);
        self.module.ports.stations.push(stations::Station {
            name: key,
            is_global,
            low: None,
            device,
            grid,
            holds,
            span,
        });
        Ok(Station {
            order: Some(grid.order),
            lacks_controls: !dation.has_controls && !self.source.is_named,
            ..station
        })
    }

    pub(super) fn check_base(&mut self, base: &Indexed) -> Outcome<()> {
        self.station_called(&base.name).map(|station| self.import_station(&station))
    }

    fn import_station(&mut self, station: &Station) {
        if let Handle::Named(key, origin) = &station.handle {
            let (Usage { reads, writes }, is_text) = (station.usage, station.class == Class::Alphic);
            self.import_as(
                key,
                Wanted::Station { reads, writes, holds: station.holds(), is_text, is_array: station.is_array },
                *origin,
            );
        }
    }

    pub(super) fn station_called(&mut self, name: &Name) -> Outcome<Rc<Station>> {
        match self.symbol(name)? {
            Symbol::Station(station) => Ok(station),
            other => Err(self.is_not(name, &other, "a data station")),
        }
    }

    /// With no subscript, that of an array stands for all its tags.
    pub(super) fn full_name(&mut self, station: &Station, name: &Name, index: Option<&ast::Expr>) -> Outcome<Expr> {
        let subscript = match index {
            Some(_) if !station.is_array => {
                return Err(self.report.error(name.origin, format!("{name} is not an array")));
            }
            Some(index) => self.index(index)?,
            None => 0.into(),
        };
        self.import_station(station);
        let given: Expr = match &station.handle {
            Handle::Named(key, _) => key.as_str().into(),
            Handle::Parameter(full_name) if index.is_none() => return Ok((*full_name).into()),
            Handle::Parameter(full_name) => (*full_name).into(),
            Handle::Unbound => unreachable!("a parameter is bound before it is named"),
        };
        let found =
            Expr::Compute(Type::Text, Opcode::FindStation, inputs![given, Input::raw(index.is_some()), subscript]);
        Ok(self.keep(found).into())
    }

    pub(super) fn pass_station(&mut self, given: &ast::Expr, wanted: &Station) -> Outcome<Expr> {
        let (whole, index) = match &given.kind {
            ExprKind::Pack(whole, subscripts) if subscripts.len() == 1 => (&**whole, subscripts.first()),
            _ => (given, None),
        };
        let ExprKind::Name(name) = &whole.kind else {
            return Err(self.report.error(given.origin, "a data station is wanted here"));
        };
        let station = self.station_called(name)?;
        let passed = Station { is_array: station.is_array && index.is_none(), ..(*station).clone() };
        let serves = passed.usage.reads >= wanted.usage.reads && passed.usage.writes >= wanted.usage.writes;
        if !serves
            || passed.is_array != wanted.is_array
            || (passed.holds() != wanted.holds() && passed.class != Class::All)
        {
            return Err(self.report.error(given.origin, format!("a {wanted} is wanted here, and not a {passed}")));
        }
        self.full_name(&station, name, index)
    }
}
