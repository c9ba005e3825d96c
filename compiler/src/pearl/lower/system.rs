//! The SYSTEM division: the system's names for streams, folders, tags, events and faults.

use std::rc::Rc;

use tactus_bytecode::stations::{self, Grid, Order, Station};
use tactus_bytecode::{Diagnostic, Mention, tag_key};

use super::Lower;
use crate::pearl::ast::{Connection, Name, Point, Setting, Usage};
use crate::report::{Each, Outcome, Reported, counted};

/// Ranges of the numbers of faults. INDUCE gives the very first.
pub(super) type Faults = [[i32; 2]; 3];
pub(super) const NO_FAULTS: [i32; 2] = [1, 0];

/// Of USER(n), the number is this plus n.
const USER_SIGNALS: i32 = 20_000;
const MOST_ELEMENTS: i64 = 10_000;
const DEVICES: [&str; 9] = ["STDOUT", "STDIN", "STDERROR", "CONSOLE", "DISC", "TAG", "EVENT", "SOFTINT", "USER"];

/// Each with the names that other systems have for it.
const SIGNALS: [(&str, &[[i32; 2]]); 19] = [
    ("OVERFLOW OFL", &[[1001, 1003], [-1, -1], [13_009, 13_009]]),
    ("FixedRangeSignal", &[[13_009, 13_009], [-1, -1]]),
    ("FloatIsINFSignal", &[[1001, 1003], [3001, 3001]]),
    ("ZERODIVIDE", &[[3001, 3001], [-2, -2]]),
    ("FixedDivideByZeroSignal", &[[-2, -2]]),
    ("DurationDivideByZeroSignal", &[[3001, 3001]]),
    ("SUBSCRIPT ArrayIndexOutOfBoundsSignal", &[[2001, 2001], [-3, -3], [4004, 4004]]),
    ("DOMAIN FunctionParameterOutOfRangeSignal FloatIsNaNSignal", &[[3002, 3008], [4002, 4002]]),
    ("TOOLONG CharacterTooLongSignal", &[[1106, 1106], [1051, 1051]]),
    ("ARITHMETIC ArithmeticSignal DataValueSignal", &[[1001, 4999], [-3, -1], [13_009, 13_009]]),
    ("EOF ENDFILE DationEOFSignal", &[[8011, 8011]]),
    ("OPENFAILED OpenFailedSignal", &[[7101, 7101]]),
    ("POSITION InvalidPositioningSignal DationIndexBoundSignal", &[[13_002, 13_002]]),
    ("CONVERSION", &[[13_003, 13_003]]),
    ("FIELD", &[[13_004, 13_004]]),
    ("NOTOPEN DationNotOpenSignal", &[[13_005, 13_005]]),
    ("BADQUALITY", &[[13_006, 13_006]]),
    ("TRANSFER DationSignal", &[[9000, 9000], [7000, 8999], [13_002, 13_006]]),
    ("ERROR", &[[1, i32::MAX], [-999, -1]]),
];

/// What a name of the SYSTEM division stands for.
#[derive(Clone)]
pub(super) enum Device {
    /// By its key.
    Station(String, stations::Device),
    /// With its bounds, if it is an array.
    Signal(Faults, Option<[i32; 2]>),
    Broken,
}

enum Found {
    Station(stations::Device, Usage),
    /// With how many elements it has.
    Signal(Faults, usize),
}

pub(super) fn faults_named(name: &str) -> Option<Faults> {
    let (_, ranges) = SIGNALS.iter().find(|(names, _)| names.split(' ').any(|own| own.eq_ignore_ascii_case(name)))?;
    Some([0, 1, 2].map(|at| ranges.get(at).copied().unwrap_or(NO_FAULTS)))
}

pub(super) fn numbers_in(faults: Faults) -> Vec<i32> {
    faults.concat()
}

/// Inside the plant's folder for files, wherever another system would have had it.
fn folder(written: &str) -> String {
    written.split('/').filter(|part| !matches!(*part, "" | ".")).collect::<Vec<&str>>().join("/")
}

impl Lower<'_> {
    fn point(&mut self, Point { name, arguments, origin }: &Point) -> Outcome<Found> {
        use stations::Device::{Events, Folder, Stream, Tags};
        let numbers = match arguments[..] {
            [Setting::Number(number @ 0..)] => Some(number..=number),
            [Setting::Bounds([low @ (0..), high])]
                if (0..MOST_ELEMENTS).contains(&(i64::from(high) - i64::from(low))) =>
            {
                Some(low..=high)
            }
            _ => None,
        };
        let (word, stream) = (
            name.text.to_ascii_uppercase(),
            if let [Setting::Number(number @ 0..)] = arguments[..] { number } else { 0 },
        );
        let is_stream = matches!(arguments[..], [] | [Setting::Number(0..)]);
        let tag = |this: &mut Self, setting: &Setting| match setting {
            Setting::Text(text, origin)
                if text.bytes().all(|byte| byte.is_ascii_graphic()) && !tag_key(text).is_empty() =>
            {
                this.report.mention(Mention::Tag(tag_key(text)), *origin);
                Ok(tag_key(text))
            }
            _ => Err(this.report.error(*origin, "TAG takes the names of tags, as in TAG('V1')")),
        };
        let example = match (&*word, &arguments[..], numbers) {
            ("STDOUT" | "STDERROR", ..) if is_stream => return Ok(Found::Station(Stream(stream), Usage::OUT)),
            ("STDIN", ..) if is_stream => return Ok(Found::Station(Stream(stream), Usage::IN)),
            ("CONSOLE", ..) if is_stream => return Ok(Found::Station(Stream(stream), Usage::INOUT)),
            // OpenPEARL's number is how many files may be open at once, which is not limited here.
            ("DISC", [Setting::Text(path, _)] | [Setting::Text(path, _), Setting::Number(_)], _) => {
                return Ok(Found::Station(Folder(folder(path)), Usage::INOUT));
            }
            ("TAG", [_, ..], _) => return Ok(Found::Station(Tags(self.each(arguments, tag)?), Usage::INOUT)),
            ("EVENT", _, Some(numbers)) => {
                return Ok(Found::Station(Events(numbers.map(Some).collect()), Usage::INOUT));
            }
            ("SOFTINT", [], _) => return Ok(Found::Station(Events(vec![None]), Usage::INOUT)),
            ("SOFTINT", _, Some(numbers)) => {
                return Ok(Found::Station(Events(numbers.map(|_| None).collect()), Usage::INOUT));
            }
            ("USER", _, Some(numbers)) if i64::from(*numbers.end()) < MOST_ELEMENTS => {
                let range = [*numbers.start(), *numbers.end()].map(|number| USER_SIGNALS + number);
                return Ok(Found::Signal([range, NO_FAULTS, NO_FAULTS], numbers.count()));
            }
            ("STDOUT" | "STDERROR" | "STDIN" | "CONSOLE", ..) => {
                format!("{name}, or {name}(2) for the plant file's stream 2")
            }
            ("DISC", ..) => format!("{name}('reports')"),
            ("TAG", ..) => format!("{name}('V1')"),
            ("EVENT" | "SOFTINT" | "USER", ..) => format!("{name}(1) or {name}(1:3)"),
            _ => match faults_named(&word) {
                Some(faults) if arguments.is_empty() => return Ok(Found::Signal(faults, 1)),
                Some(_) => name.to_string(),
                None => {
                    let hint =
                        "there are STDOUT, STDIN, DISC('folder'), TAG('name'), EVENT(n), SOFTINT, and the signals";
                    let known = DEVICES.into_iter().chain(SIGNALS.iter().flat_map(|(names, _)| names.split(' ')));
                    let error =
                        Diagnostic::error(format!("the system has no device {name}")).hint(hint).suggest(&word, known);
                    return Err(self.report.add(name.origin, error));
                }
            },
        };
        Err(self.report.error(*origin, format!("this is written as in {example}")))
    }

    /// The device on the left, or else the group on the right.
    fn connected(&mut self, Connection { device, points, origin, .. }: &Connection) -> Outcome<Found> {
        use stations::Device::{Events, Tags};
        let is_controller = |point: &Point| point.name.text.eq_ignore_ascii_case("CPU") && point.arguments.is_empty();
        let mut group = device.iter().chain(points).filter(|point| !is_controller(point));
        let first = group.next().ok_or_else(|| self.report.error(*origin, "this names no device"))?;
        let mut whole = self.point(first)?;
        for point in group {
            match (&mut whole, self.point(point)?) {
                _ if device.as_ref().is_some_and(|device| !is_controller(device)) => {
                    let hint = "leave this side out, or write CPU; the plant file says how a tag is wired";
                    return Err(self.report.error_with(
                        point.origin,
                        "a device is connected only to the controller",
                        hint,
                    ));
                }
                (Found::Station(Tags(all), _), Found::Station(Tags(more), _)) => all.extend(more),
                (Found::Station(Events(all), _), Found::Station(Events(more), _)) => all.extend(more),
                _ => return Err(self.report.error(point.origin, "a group is made of tags alone, or of events alone")),
            }
        }
        Ok(whole)
    }

    fn device(
        &mut self,
        (name, bounds): &(Name, Option<[i32; 2]>),
        found: &Found,
        direction: Usage,
    ) -> Outcome<Device> {
        let elements = match found {
            Found::Station(stations::Device::Tags(all), _) => all.len(),
            Found::Station(stations::Device::Events(all), _) => all.len(),
            Found::Station(..) => 0,
            Found::Signal(_, elements) => *elements,
        };
        if bounds.is_some_and(|[low, high]| i64::from(high) - i64::from(low) + 1 != elements as i64 || elements == 0) {
            let message = format!("the bounds of {name} do not fit the {} of its device", counted(elements, "element"));
            return Err(self.report.error(name.origin, message));
        }
        let key = self.keys.of(&name.text);
        match *found {
            Found::Signal(faults, _) => {
                self.export(format!("!{key}"), "SIGNAL".to_owned(), numbers_in(faults), name.origin);
                for (at, number) in bounds.iter().flat_map(|&[low, high]| (low..=high).zip(faults[0][0]..)) {
                    let numbers = numbers_in([[number; 2], NO_FAULTS, NO_FAULTS]);
                    self.export(format!("!{key}({at})"), "SIGNAL".to_owned(), numbers, name.origin);
                }
                Ok(Device::Signal(faults, *bounds))
            }
            Found::Station(ref device, usage) => {
                let order = if let stations::Device::Tags(_) = device { Order::Direct } else { Order::Forward };
                let grid = Grid {
                    reads: usage.reads && direction.reads,
                    writes: usage.writes && direction.writes,
                    order,
                    ..Grid::default()
                };
                let (low, span) = (bounds.map(|[low, _]| low), name.origin.span);
                let station = Station {
                    name: key.clone(),
                    is_global: true,
                    low,
                    device: device.clone(),
                    grid,
                    holds: None,
                    span,
                };
                self.module.ports.stations.push(station);
                Ok(Device::Station(key, device.clone()))
            }
        }
    }

    /// The names of one line that are no arrays all stand for the first.
    pub(super) fn connect(&mut self, connection: &Connection) -> Outcome<()> {
        let (found, mut first): (Outcome<Found>, Option<Device>) = (self.connected(connection), None);
        for named @ (name, bounds) in &connection.names {
            if self.devices.contains_key(&name.text) {
                self.report.error(name.origin, format!("the SYSTEM division has {name} twice"));
                continue;
            }
            let device =
                found.as_ref().map_err(|_| Reported).and_then(|found| self.device(named, found, connection.direction));
            let device = device.unwrap_or(Device::Broken);
            let device = if bounds.is_none() { first.get_or_insert(device).clone() } else { device };
            self.devices.insert(Rc::clone(&name.text), device);
        }
        found.map(drop)
    }

    /// Of a data station or an interrupt that is specified.
    pub(super) fn device_key(&mut self, name: &Name) -> Outcome<String> {
        match self.devices.get(&name.text) {
            Some(Device::Station(key, _)) => Ok(key.clone()),
            Some(Device::Signal(..)) => {
                Err(self.report.error(name.origin, format!("in the SYSTEM division, {name} is a signal")))
            }
            Some(Device::Broken) => Err(Reported),
            None => Ok(self.keys.of(&name.text)),
        }
    }
}
