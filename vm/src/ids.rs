//! The numbers by which the parts of a running plant refer to each other.

use std::fmt;

use serde::{Deserialize, Serialize};
use tactus_bytecode::limits;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

ids! {
    /// From 1 to [`limits::JOBS`].
    JobNo;
    /// Counts the loads that changed something. Start-up is 1.
    Generation;
    /// A tag keeps its id for good, even if it is removed and comes back.
    TagId;
    /// One version of one sequence. The id is used again once the version is freed.
    VersionId;
    /// A sequence's name and parameters: what a call is bound to.
    EntryId;
    /// A PLIST.
    TableId;
    /// An instance of a PLIST. It keeps its row for good.
    Row;
    /// One field of a PLIST, across all its instances.
    ColumnId;
}

impl JobNo {
    pub fn new(number: i64) -> Option<JobNo> {
        u32::try_from(number).ok().filter(|number| (1..=limits::JOBS).contains(number)).map(JobNo)
    }
}
