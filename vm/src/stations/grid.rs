//! Positions in a data station, and the controls that move them.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Exception;
use tactus_bytecode::stations::{Control, Grid, Order};

use crate::Fault;
use crate::library::fields::Format;

/// From 0. Lines are counted on from page to page. After the last item of a line, the column is its width until something
/// goes on into the next, so a full line is ended once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Place {
    pub line: i64,
    pub column: i64,
}

/// So that no sum of places overflows, whatever a damaged store holds.
const FURTHEST: i64 = 1 << 61;

pub(crate) fn outside(why: impl Into<String>) -> Fault {
    Fault::raised(Exception::Position as i32, why)
}

impl Place {
    pub fn sane(self) -> Place {
        Place { line: self.line.clamp(0, FURTHEST), column: self.column.clamp(0, FURTHEST) }
    }

    /// Carries a column that is outside its line into another, and a line that is outside the station round.
    fn carried(self, grid: &Grid) -> Result<Place, Fault> {
        let Place { mut line, mut column } = self;
        match grid.width.map(i64::from) {
            Some(width) if (0..=width).contains(&column) => {}
            Some(width) if grid.is_bounded => return Err(outside(format!("a line has only {width} items"))),
            Some(width) => (line, column) = (line + column.div_euclid(width), column.rem_euclid(width)),
            None => {}
        }
        match grid.lines.map(i64::from) {
            Some(lines) if grid.is_cyclic => line = line.rem_euclid(lines),
            Some(lines) if (line, column) > (lines, 0) => {
                return Err(outside("that is past the end of the data station"));
            }
            _ => {}
        }
        if line < 0 || column < 0 {
            Err(outside("that is before the start of the data station"))
        } else {
            Ok(Place { line, column }.sane())
        }
    }

    /// Where the next item is.
    pub fn of_item(self, grid: &Grid) -> Result<Place, Fault> {
        let after = Place { column: self.column + 1, ..self }.carried(grid)?;
        match after.column {
            0 => Err(outside("a line has no room for an item")),
            column => Ok(Place { column: column - 1, ..after }),
        }
    }

    fn by(self, grid: &Grid, pages: i64, lines: i64, column: i64) -> Result<Place, Fault> {
        let page = grid.page.map(i64::from);
        if pages != 0 && page.is_none() {
            return Err(outside("the data station has no pages"));
        } else if let Some(page) =
            page.filter(|page| grid.is_bounded && !(0..*page).contains(&(self.line % page + lines)))
        {
            return Err(outside(format!("a page has only {page} lines")));
        }
        let to = Place { line: self.line.saturating_add(pages.saturating_mul(page.unwrap_or(0)) + lines), column };
        let width = grid.width.map_or(i128::from(FURTHEST), i128::from);
        let along = |place: Place| i128::from(place.line) * width + i128::from(place.column);
        if grid.order == Order::Forward && along(to) < along(self) {
            return Err(outside("the data station goes only FORWARD"));
        }
        Place { line: to.line.clamp(-FURTHEST, FURTHEST), ..to }.carried(grid)
    }

    /// Each is from 1, or else stays as it is.
    fn to(self, grid: &Grid, [page, line, column]: [Option<i32>; 3]) -> Result<Place, Fault> {
        let within = |given: Option<i32>, most: Option<u32>, what: &str| match given.map(i64::from) {
            Some(given) if given < 1 || most.is_some_and(|most| given > most.into()) => {
                Err(outside(format!("the data station has no {what} {given}")))
            }
            given => Ok(given.map(|given| given - 1)),
        };
        let pages = grid.page.map_or(Some(1), |page| grid.lines.map(|lines| lines / page));
        let (page, line) = (within(page, pages, "page")?, within(line, grid.page.or(grid.lines), "line")?);
        let line = match grid.page.map(i64::from) {
            _ if grid.order != Order::Direct => {
                return Err(outside("only a DIRECT data station can be set to a position"));
            }
            Some(size) => {
                page.unwrap_or(self.line / size).saturating_mul(size).saturating_add(line.unwrap_or(self.line % size))
            }
            None => line.unwrap_or(self.line),
        };
        Ok(Place { line, column: within(column, grid.width, "column")?.unwrap_or(self.column) }.sane())
    }

    pub fn moved(self, grid: &Grid, Format { control, arguments }: Format) -> Result<Place, Fault> {
        let count = i64::from(arguments[0].unwrap_or(1));
        let mut last_three = arguments;
        last_three.rotate_right(arguments.iter().filter(|argument| argument.is_none()).count() % 3);
        let [pages, lines, columns] = last_three.map(|by| i64::from(by.unwrap_or(0)));
        match control {
            Control::Forward => self.by(grid, 0, 0, self.column + count),
            Control::Skip => self.by(grid, 0, count, 0),
            Control::Page => self.by(grid, count, -grid.page.map_or(0, |page| self.line % i64::from(page)), 0),
            Control::Advance => self.by(grid, pages, lines, self.column + columns),
            Control::Column => self.to(grid, [None, None, arguments[0]]),
            Control::Line => self.to(grid, [None, arguments[0], None]),
            Control::Position => self.to(grid, last_three),
            _ => Err(outside(format!("{control} is no control for a transfer"))),
        }
    }
}
