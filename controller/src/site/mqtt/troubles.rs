//! The alarms about the broker and other controllers. Each lasts for as long as it is noted in every round.

use std::collections::BTreeMap;

use crossbeam_channel::Sender;
use tactus_hal::Notice;

struct Raised {
    gist: String,
    when_over: String,
    is_noted: bool,
}

pub(super) struct Troubles {
    notices: Sender<Notice>,
    raised: BTreeMap<String, Raised>,
}

impl Troubles {
    pub fn new(notices: Sender<Notice>) -> Troubles {
        Troubles { notices, raised: BTreeMap::new() }
    }

    /// One that is raised already calls again only if it has another gist.
    pub fn note(&mut self, key: &str, gist: &str, text: impl FnOnce() -> String, when_over: impl FnOnce() -> String) {
        let key = format!("mqtt {key}");
        match self.raised.get_mut(&key) {
            Some(raised) if raised.gist == gist => raised.is_noted = true,
            _ if self.notices.try_send(Notice::Raised { key: key.clone(), text: text() }).is_err() => {}
            _ => _ = self.raised.insert(key, Raised { gist: gist.to_owned(), when_over: when_over(), is_noted: true }),
        }
    }

    /// For one that will end some other way than it was meant to.
    pub fn reword_end(&mut self, key: &str, when_over: String) {
        self.raised
            .get_mut(&format!("mqtt {key}"))
            .into_iter()
            .for_each(|raised| raised.when_over.clone_from(&when_over));
    }

    /// Ends a round.
    pub fn clear_the_rest(&mut self) {
        self.raised.retain(|key, raised| {
            let cleared = || Notice::Cleared { key: key.clone(), text: raised.when_over.clone() };
            std::mem::take(&mut raised.is_noted) || self.notices.try_send(cleared()).is_err()
        });
    }

    pub fn say(&self, text: String) {
        _ = self.notices.try_send(Notice::Said(text));
    }
}
