//! The plan of a transfer: its controls and its items, and the order in which they meet.

use tactus_bytecode::Arg;
use tactus_bytecode::stations::{Control, Item};

use super::Run;
use super::operands::Items;
use crate::library::fields::{Format, Mode};
use crate::stations::paper::Stop;
use crate::{ErrorCode, Fault};

/// In one transfer.
const MOST_VALUES: usize = 100_000;
const MOST_STEPS: usize = 10 * MOST_VALUES;
const MOST_NESTED: u32 = 32;

/// One value that is transferred.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Datum {
    pub items: Items,
    pub index: u32,
    pub mode: Mode,
    /// It is the last of its element, which may be a structure.
    pub is_last: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    numbers: Vec<i32>,
    pub controls: Vec<Format>,
    pub data: Vec<Datum>,
}

pub(super) enum Action {
    Move(Format),
    Match(Format, Datum),
}

fn limit(what: &str) -> Fault {
    Fault::new(ErrorCode::Limit, format!("the transfer has too many {what}"))
}

struct Walk<'a, F> {
    data: &'a [Datum],
    steps: usize,
    act: F,
}

impl<F: FnMut(Action) -> Result<(), Stop>> Walk<'_, F> {
    /// Says whether it has come to their end, and not to a format for which no item is left.
    fn through(&mut self, mut controls: &[Format], depth: u32) -> Result<bool, Stop> {
        while let Some(&format) = controls.split_off_first() {
            self.steps += 1;
            match (format.control, format.arguments) {
                _ if self.steps > MOST_STEPS || depth > MOST_NESTED => return Err(limit("controls").into()),
                (Control::Repeat, [times, length, _]) => {
                    let body =
                        controls.split_off(..(length.unwrap_or(0).max(0) as usize).min(controls.len())).unwrap_or(&[]);
                    for _ in 0..times.filter(|_| !body.is_empty()).unwrap_or(0) {
                        if !self.through(body, depth + 1)? {
                            return Ok(false);
                        }
                    }
                }
                (control, _) if control.matches() => {
                    let Some(&datum) = self.data.split_off_first() else { return Ok(false) };
                    format.check(datum.mode)?;
                    (self.act)(Action::Match(format, datum))?;
                }
                _ => (self.act)(Action::Move(format))?,
            }
        }
        Ok(true)
    }
}

impl Plan {
    /// The controls go round for as long as there are items. If they take none, the items follow them as by LIST.
    /// Gives how many steps it has made.
    pub(super) fn follow(&self, act: impl FnMut(Action) -> Result<(), Stop>) -> Result<usize, Stop> {
        let (mut walk, mut controls) = (Walk { data: &self.data, steps: 0, act }, &self.controls[..]);
        loop {
            let left = walk.data.len();
            if !walk.through(controls, 0)? || walk.data.is_empty() {
                return Ok(walk.steps);
            } else if walk.data.len() == left {
                controls = &[Format::LIST];
            }
        }
    }
}

impl Run<'_> {
    pub(super) fn read_plan(&self, plan: &mut Plan, given: &[Arg], mut spans: &[Arg]) -> Result<(), Fault> {
        let damaged = || Fault::new(ErrorCode::Value, "the plan of the transfer is damaged");
        let Plan { numbers, controls, data } = plan;
        numbers.clear();
        controls.clear();
        data.clear();
        given.iter().try_for_each(|&number| self.whole(number).map(|number| numbers.push(number)))?;
        let mut rest = &numbers[..];
        let mut take = |count: i32| rest.split_off(..count as usize);
        for _ in 0..take(1).ok_or_else(damaged)?[0] {
            let &[control, count @ 0..=3] = take(2).unwrap_or(&[]) else { return Err(damaged()) };
            let (control, given) = Control::ALL.get(control as usize).zip(take(count)).ok_or_else(damaged)?;
            controls.push(Format { control: *control, arguments: [0, 1, 2].map(|at| given.get(at).copied()) });
        }
        while let Some(&[elements, count @ (1..)]) = take(2) {
            let (parts, spans) =
                take(count.saturating_mul(3)).zip(spans.split_off(..count as usize)).ok_or_else(damaged)?;
            for element in 0..i64::from(elements) {
                for (part, &span) in parts.chunks(3).zip(spans) {
                    let (item, items, each) = (
                        Item::ALL.get(part[0] as usize).ok_or_else(damaged)?,
                        self.items(span),
                        i64::from(part[2].max(1)),
                    );
                    for index in element * each..(element + 1) * each {
                        (data.len() < MOST_VALUES).then_some(()).ok_or_else(|| limit("items"))?;
                        (index < items.len().into())
                            .then_some(())
                            .ok_or_else(|| Fault::subscript(index + 1, items.len()))?;
                        data.push(Datum {
                            items,
                            index: index as u32,
                            mode: Mode { item: *item, size: part[1] as u32 },
                            is_last: false,
                        });
                    }
                }
                data.last_mut().into_iter().for_each(|datum| datum.is_last = true);
            }
        }
        Ok(())
    }
}
