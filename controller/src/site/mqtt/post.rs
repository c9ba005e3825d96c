//! Carrying the message paths between controllers. The machine decides what is offered and taken. This sees to it that
//! no other controller hears of either until a crash can no longer undo it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::limits;
use tactus_vm::Value;
use tactus_vm::tasks::{Crossing, MessageId, Routes, Standing};

use crate::link::Link;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Told {
    structure: String,
    sends: bool,
    /// None until some is stored.
    standing: Option<Standing>,
    /// Of its offer.
    items: Arc<Vec<Value>>,
}

impl PartialEq for Told {
    /// An offer's id stands for its items.
    fn eq(&self, other: &Told) -> bool {
        (&self.structure, self.sends, self.standing) == (&other.structure, other.sends, other.standing)
    }
}

/// How one controller's ends of its paths to another stand, by port.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Said(BTreeMap<String, Told>);

impl Said {
    /// Without the items that no variable could hold.
    pub(super) fn checked(mut self) -> Said {
        let plain = |item: &Value| match item {
            Value::Double(number) if number.is_finite() => Some(item.clone()),
            Value::Text(text) if text.len() <= limits::TEXT_BYTES => Some(Value::Text((**text).into())),
            _ => None,
        };
        for Told { items, .. } in self.0.values_mut() {
            *items = Arc::new(items.iter().map(plain).collect::<Option<_>>().unwrap_or_default());
        }
        self
    }

    fn other_end(&self, crossing: &Crossing) -> Option<&Told> {
        self.0.get(&*crossing.port).filter(|told| told.sends != crossing.sends)
    }
}

/// How the ends stood at one moment.
#[derive(Debug)]
pub struct Snapshot(Vec<(Crossing, Standing)>);

#[derive(Clone, Default)]
struct End {
    now: Standing,
    stored: Option<Standing>,
    items: Option<(MessageId, Arc<Vec<Value>>)>,
}

pub struct Post {
    life: u64,
    routes: Arc<Routes>,
    /// By crossing.
    ends: Vec<End>,
}

impl End {
    /// As much as a crash cannot take back.
    fn to_be_told(&self) -> Option<Standing> {
        let (now, stored) = (self.now, self.stored?);
        let has_items = |id: MessageId| self.items.as_ref().is_some_and(|(of, _)| *of == id);
        let offer = now.offer.filter(|offer| stored.offer == now.offer && (offer.withdrawn || has_items(offer.id)));
        Some(Standing { offer, taken: stored.taken, ready: now.ready && now.taken == stored.taken, ..now })
    }

    fn is_stored(&self) -> bool {
        self.stored
            .is_some_and(|it| it.taken == self.now.taken && (self.now.offer.is_none() || it.offer == self.now.offer))
    }
}

impl Post {
    /// `life` is not 0, and differs at each start.
    pub fn new(life: u64) -> Post {
        Post { life, routes: Arc::default(), ends: Vec::new() }
    }

    fn end_of(&mut self, crossing: &Crossing) -> Option<&mut End> {
        let is_it = |it: &Crossing| (&it.with, &it.port, it.sends) == (&crossing.with, &crossing.port, crossing.sends);
        self.ends.get_mut(self.routes.crossings.iter().position(is_it)?)
    }

    fn with<'a>(&'a self, controller: &'a str) -> impl Iterator<Item = (&'a Crossing, &'a End)> {
        self.routes.crossings.iter().zip(&self.ends).filter(move |(crossing, _)| *crossing.with == *controller)
    }

    /// Has the machine act on what each controller that is in touch has said. Nothing, if it has other routes by now.
    pub(crate) fn look<'a>(
        &mut self,
        link: &Link,
        routes: &Arc<Routes>,
        said_by: impl Fn(&str) -> Option<&'a Said>,
    ) -> Option<()> {
        if !Arc::ptr_eq(routes, &self.routes) {
            self.ends = routes.crossings.iter().map(|it| self.end_of(it).cloned().unwrap_or_default()).collect();
            self.routes = Arc::clone(routes);
        }
        if self.ends.is_empty() {
            return Some(());
        }
        let heard = routes.crossings.iter().map(|crossing| {
            let told = said_by(&crossing.with)?.other_end(crossing).filter(|it| it.structure == *crossing.structure)?;
            Some((told.standing?, Arc::clone(&told.items)))
        });
        let (heard, own, life): (Vec<_>, _, _) = (heard.collect(), Arc::clone(routes), self.life);
        let mut standings = Vec::with_capacity(heard.len());
        let (standings, _) = link.with(move |core| {
            if Arc::ptr_eq(&own, &core.machine.program().routes) {
                core.machine.begin_life(life);
                standings.extend(own.crossings.iter().zip(&heard).map(|(crossing, heard)| match heard {
                    Some((other, items)) => core.machine.meet_abroad(crossing, Some(other), items),
                    None => core.machine.meet_abroad(crossing, None, &[]),
                }));
            }
            (standings, heard)
        });
        (!standings.is_empty()).then_some(())?;
        for (at, (end, now)) in self.ends.iter_mut().zip(standings).enumerate() {
            let (offer, routes) = (now.offer.filter(|offer| !offer.withdrawn), Arc::clone(routes));
            end.now = now;
            end.items.take_if(|(id, _)| offer.is_none_or(|offer| offer.id != *id));
            if let (Some(offer), None) = (offer, &end.items) {
                let mut items = Vec::with_capacity(offer.items);
                let (_, items) =
                    link.with(move |core| (core.machine.offered_items(&routes.crossings[at], &mut items), items));
                end.items = (items.len() == offer.items).then(|| (offer.id, Arc::new(items)));
            }
        }
        Some(())
    }

    /// What waits for a checkpoint that is taken from now on.
    pub fn to_be_stored(&self) -> Option<Snapshot> {
        let all = self.routes.crossings.iter().zip(&self.ends).filter(|(_, end)| !end.is_stored());
        Some(Snapshot(all.map(|(crossing, end)| (crossing.clone(), end.now)).collect())).filter(|it| !it.0.is_empty())
    }

    pub fn stored(&mut self, snapshot: Snapshot) {
        for (crossing, standing) in snapshot.0 {
            self.end_of(&crossing).into_iter().for_each(|end| end.stored = Some(standing));
        }
    }

    pub fn said_to(&self, controller: &str) -> Said {
        let each = self.with(controller).map(|(Crossing { port, structure, sends, .. }, end)| {
            let standing = end.to_be_told();
            let items = end.items.as_ref().filter(|_| standing.is_some_and(|it| it.offer.is_some()));
            let items = items.map(|(_, items)| Arc::clone(items)).unwrap_or_default();
            (port.to_string(), Told { structure: structure.to_string(), sends: *sends, standing, items })
        });
        Said(each.collect())
    }

    /// Each port on which the other disagrees with this controller, and how.
    pub(super) fn misfits<'a>(
        &'a self,
        controller: &'a str,
        said: &'a Said,
    ) -> impl Iterator<Item = (&'a str, String)> {
        self.with(controller).filter_map(|(crossing, _)| {
            let why = match said.other_end(crossing) {
                None if crossing.sends => "has no path to that from an activity of this one".to_owned(),
                Some(told) if told.structure != *crossing.structure => {
                    format!("has {:.200} there, and this one {}", told.structure, &*crossing.structure)
                }
                _ => return None,
            };
            Some((&*crossing.port, why))
        })
    }
}
