//! What is asked of the loader.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Signature, Verified};
use tactus_vm::{Generation, JobNo, Value, VersionId};

use crate::{Catalog, Loaded, Site, World};

/// Where the calls on old versions move to the newest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// In upper case.
    At(Vec<String>),
    AtAnyLabel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Only {
    Code,
    Data,
}

/// What becomes of the live values of the items that there were before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DataMode {
    /// One whose initial value has changed takes the new one.
    #[default]
    Merge,
    Keep,
    /// Every item of the loaded modules takes its initial value.
    Reset,
}

/// One item of a PLIST, with a value of its type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub plist: Arc<str>,
    pub field: Arc<str>,
    pub instance: u32,
    /// From 0.
    pub index: u32,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) world: World,
    /// The modules that it is about.
    pub(crate) modules: BTreeSet<Arc<str>>,
    pub rule: Option<Rule>,
    pub data: DataMode,
    /// Values to store, besides what `data` says.
    pub(crate) items: Vec<Item>,
    /// Values to store if the item still holds what they were converted to.
    pub(crate) unconverted: Vec<Item>,
    pub(crate) rolling_back: bool,
    /// For the time inputs of nets.
    pub heartbeat: tactus_vm::Millis,
    /// It must be possible to take it back, whatever happens.
    pub trial: bool,
    /// It will be applied later, when this job stands at this label.
    pub when: Option<(JobNo, String)>,
    /// It takes back the trial that made this generation.
    pub(crate) rejects: Option<Generation>,
    /// It takes back a load that only said where old calls move.
    pub(crate) cancels_moves: bool,
    pub(crate) displaced: Displaced,
}

/// The old versions that old code was calling until a load brought others with their signatures.
pub(crate) type Displaced = Vec<(VersionId, Generation, Signature)>;

/// All that is needed to take a load back.
#[derive(Clone, Debug)]
pub struct Undo {
    /// The generation that the load made.
    pub generation: Generation,
    pub(crate) before: World,
    pub(crate) modules: BTreeSet<Arc<str>>,
    pub(crate) rule: Option<Rule>,
    pub(crate) overwritten: Arc<Vec<Item>>,
    /// The values that a change between INT and NUM could not keep exactly.
    pub(crate) rounded: Arc<Vec<Item>>,
    /// The load did nothing but say where old calls move.
    pub only_moves: bool,
    pub(crate) displaced: Displaced,
}

impl Undo {
    /// If a later load only supplied this one's forgotten `--at`, takes that for its own, and says so.
    pub fn absorb(&mut self, later: &Undo) -> bool {
        let mends = later.only_moves && !later.modules.is_disjoint(&self.modules);
        if mends {
            self.rule.clone_from(&later.rule);
        }
        mends
    }
}

impl Request {
    /// A request for no change, to build on.
    pub fn new(catalog: &Catalog) -> Request {
        Request {
            world: catalog.world.clone(),
            modules: BTreeSet::new(),
            rule: None,
            data: DataMode::Merge,
            items: Vec::new(),
            unconverted: Vec::new(),
            rolling_back: false,
            heartbeat: Default::default(),
            trial: false,
            when: None,
            rejects: None,
            cancels_moves: false,
            displaced: Vec::new(),
        }
    }

    pub fn load(&mut self, name: &str, module: &Verified, only: Option<Only>) -> Result<(), String> {
        let module = module.named(name).map_err(|why| format!("this module cannot be called `{name}`: {why}"))?;
        let loaded = Loaded::after(self.world.modules.get(name), &module, only);
        self.modules.insert(name.into());
        self.world.modules.insert(name.into(), loaded);
        Ok(())
    }

    /// Says whether there was such a module.
    pub fn unload(&mut self, name: &str) -> bool {
        self.modules.insert(name.into());
        self.world.modules.remove(name).is_some()
    }

    /// Whether it is about a module that `other` is about too.
    pub fn overlaps(&self, other: &Request) -> bool {
        !self.modules.is_disjoint(&other.modules)
    }

    pub fn set_site(&mut self, site: Site) {
        if *self.world.site != site {
            self.world.site = Arc::new(site);
        }
    }

    /// Leaves in the plant the tags and procedures that the request would remove, and gives their names.
    pub fn keep_site(&mut self, catalog: &Catalog) -> Vec<String> {
        let (site, kept) = self.world.site.keeping(&catalog.world.site);
        self.set_site(site);
        kept
    }

    pub fn import(&mut self, items: Vec<Item>) {
        self.items = items;
    }

    /// With `rejected`, the load was a trial: calls on its code switch back at any label, or are held.
    pub fn rollback(undo: &Undo, rejected: bool) -> Request {
        Request {
            world: undo.before.clone(),
            modules: undo.modules.clone(),
            rule: undo.rule.clone().filter(|_| !undo.only_moves),
            data: DataMode::Keep,
            items: undo.overwritten.to_vec(),
            unconverted: undo.rounded.to_vec(),
            rolling_back: true,
            heartbeat: Default::default(),
            trial: false,
            when: None,
            rejects: rejected.then_some(undo.generation),
            cancels_moves: undo.only_moves,
            displaced: undo.displaced.clone(),
        }
    }
}
