//! The lines of the SYSTEM division.

use super::Parser;
use crate::pearl::ast::{Connection, Point, Setting, Usage};
use crate::report::Outcome;
use crate::tokens::{Parses, Tok};

/// Information flows from the left side to the right, and the left side is the device.
const DIRECTIONS: [(&str, Usage); 3] = [("< - >", Usage::INOUT), ("- >", Usage::IN), ("< -", Usage::OUT)];

impl Parser<'_> {
    fn signed(&mut self) -> Outcome<i32> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let number = self.peek().text.parse::<i32>().map_err(|_| self.expected("a whole number, or a text"))?;
        self.pass(1);
        Ok(sign * number)
    }

    fn setting(&mut self) -> Outcome<Setting> {
        if self.peek().kind == Tok::String {
            let origin = self.peek().origin;
            return self.text().map(|text| Setting::Text(text, origin));
        }
        let first = self.signed()?;
        Ok(self.after(":", Self::signed)?.map_or(Setting::Number(first), |last| Setting::Bounds([first, last])))
    }

    fn point(&mut self) -> Outcome<Point> {
        let (start, name) = (self.at(), self.word()?);
        let arguments = self.bracketed(Self::setting)?;
        if self.sees("*") {
            let message = format!("{name} has no numbered connection points");
            let hint = "name each tag, as in TAG('V1') + TAG('V2'); the plant file says how it is wired";
            return Err(self.report.error_with(self.peek().origin, message, hint));
        }
        Ok(Point { name, arguments, origin: self.since(start) })
    }

    /// An empty one is `None`.
    pub(super) fn connection(&mut self) -> Outcome<Option<Connection>> {
        let (start, mut names, mut device) = (self.at(), Vec::new(), None);
        if self.sees(";") {
            return Ok(None);
        }
        while device.is_none() && (self.peek().kind == Tok::Name || names.is_empty()) {
            match self.point()? {
                point if !self.eat(":") => device = Some(point),
                Point { name, arguments, origin } => match arguments[..] {
                    [] => names.push((name, None)),
                    [Setting::Bounds(bounds)] => names.push((name, Some(bounds))),
                    _ => return Err(self.report.error(origin, "an array of devices has its bounds, as in LAMP(1:5)")),
                },
            }
        }
        if self.sees("- - -") {
            let instead = "the plant file says how a device is reached: name its tag here, as in TAG('V1')";
            return Err(self.left_out(self.peek().origin, "associations (---)", instead));
        }
        let (direction, mut points) = (self.eat_any(&DIRECTIONS), Vec::new());
        while direction.is_some() && !self.sees(";") && (points.is_empty() || self.eat("+")) {
            points.push(self.point()?);
        }
        let direction = direction.unwrap_or(Usage::INOUT);
        Ok(Some(Connection { names, device, direction, points, origin: self.since(start) }))
    }
}
