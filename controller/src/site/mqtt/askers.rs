//! The controllers that have this one as a device, and what each has been told.

use std::collections::BTreeMap;

use tactus_hal::uptime;

use super::letters::{Answer, Ask, Letter, Report, Session};
use super::outlet::Outlet;
use super::publisher::Publisher;
use super::{Post, Said};
use crate::command::Worth;
use crate::controller::Names;
use crate::project::MOST_PUBLISHED;

const MOST_ASKERS: usize = 256;
const LONGEST_LEASE: u64 = 24 * 3_600_000;

struct Asker {
    session: Session,
    names: Vec<String>,
    /// By name: its place among what is published.
    items: Vec<Option<usize>>,
    echo: u64,
    /// An [`uptime`].
    until: u64,
    /// It has asked since it was last answered.
    is_owed: bool,
    reports: u64,
    /// The look that it has been told of, and how the message paths stood. With none, it is owed a whole report.
    told: Option<(u64, Said)>,
    is_unanswerable: bool,
}

pub(super) struct Askers {
    boot: u64,
    all: BTreeMap<String, Asker>,
}

impl Asker {
    fn find_items(&mut self, names: &Names, publisher: &Publisher) {
        let items: Vec<Option<usize>> = self.names.iter().map(|name| publisher.find(name, names)).collect();
        (self.items, self.told) = (items, None);
    }

    /// Nothing, if there is nothing to tell.
    fn report(&mut self, boot: u64, publisher: &Publisher, said: Said) -> Option<Report> {
        let before = self.told.replace((publisher.looks, said.clone()));
        let items = self.items.iter().enumerate().filter_map(|(at, item)| Some((at, &publisher.items[(*item)?])));
        let changed = items.filter(|(_, item)| before.as_ref().is_none_or(|(look, _)| item.changed_in > *look));
        let values = changed.map(|(at, it)| (at, it.sample.number().filter(|_| it.sample.worth() != Worth::Bad)));
        let missing = before.is_none().then(|| (0..self.items.len()).filter(|&at| self.items[at].is_none()).collect());
        let (values, said): (Vec<_>, _) =
            (values.collect(), Some(said).filter(|it| before.as_ref().is_none_or(|(_, was)| was != it)));
        (self.is_owed || !values.is_empty() || said.is_some()).then(|| {
            self.reports += 1;
            Report { echo: self.echo, boot, number: self.reports, missing, values, said }
        })
    }
}

impl Askers {
    pub fn new(boot: u64) -> Askers {
        Askers { boot, all: BTreeMap::new() }
    }

    pub fn forget_all(&mut self) {
        self.all.clear();
    }

    pub fn follow_load(&mut self, names: &Names, publisher: &Publisher) {
        self.all.values_mut().for_each(|asker| asker.find_items(names, publisher));
    }

    /// It is answered after the next look, so that all that it is told is newer than its ask.
    pub fn hear(&mut self, from: &str, ask: Ask, names: &Names, publisher: &Publisher, outlet: &mut Outlet) {
        let (Ask { session, at: echo, lease, names: wanted }, has_room) = (ask, self.all.len() < MOST_ASKERS);
        let until = uptime() + lease.min(LONGEST_LEASE);
        match (self.all.get_mut(from), wanted) {
            (Some(asker), wanted) if asker.session == session => {
                (asker.echo, asker.until, asker.is_owed) = (asker.echo.max(echo), until, true);
                asker.told.take_if(|_| wanted.is_some());
            }
            (before, Some(wanted)) if (has_room || before.is_some()) && wanted.len() <= MOST_PUBLISHED => {
                let (items, reports, told, is_unanswerable) = Default::default();
                let mut asker =
                    Asker { session, names: wanted, items, echo, until, is_owed: true, reports, told, is_unanswerable };
                asker.find_items(names, publisher);
                self.all.insert(from.to_owned(), asker);
            }
            (_, None) if outlet.has_room() => _ = outlet.send_letter(from, &Letter::Answer(session, Answer::Unknown)),
            _ => {}
        }
    }

    /// After a look. One that there is no room for is told the more next time.
    pub fn answer(&mut self, publisher: &Publisher, post: &Post, outlet: &mut Outlet) {
        self.all.retain(|_, asker| asker.until >= uptime());
        // Those that have waited longest go first, so that a slow broker starves none.
        let mut all: Vec<(&String, &mut Asker)> = self.all.iter_mut().collect();
        all.sort_by_key(|(_, asker)| asker.told.as_ref().map(|(look, _)| *look));
        for (name, asker) in all {
            let answer = match (outlet.has_room(), publisher.is_paused) {
                (false, _) => return,
                (_, true) => asker.is_owed.then_some(Answer::Paused),
                (_, false) => asker.report(self.boot, publisher, post.said_to(name)).map(Answer::Report),
            };
            if let Some(answer) = answer {
                asker.is_unanswerable = !outlet.send_letter(name, &Letter::Answer(asker.session, answer));
                asker.is_owed = false;
            }
        }
    }

    pub fn unanswerable(&self) -> impl Iterator<Item = &String> {
        self.all.iter().filter(|(_, asker)| asker.is_unanswerable).map(|(name, _)| name)
    }
}
