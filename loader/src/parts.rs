//! The large things that a checkpoint shares with the next, such as modules. Each is stored once, under its hash.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tactus_bytecode::Verified;
use tactus_bytecode::envelope::{MODULE, PART};

/// The SHA-256 of a part's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PartId(pub [u8; 32]);

impl PartId {
    pub fn of(bytes: &[u8]) -> PartId {
        PartId(Sha256::digest(bytes).into())
    }
}

pub type Parts = BTreeMap<PartId, Arc<[u8]>>;

type Shared = Arc<dyn Any + Send + Sync>;

/// It encodes a thing once, for as long as each packing has it.
#[derive(Default)]
pub struct Packer {
    /// By address, which cannot be used again while the thing is held here.
    before: BTreeMap<usize, (Shared, PartId, Arc<[u8]>)>,
    now: BTreeMap<usize, (Shared, PartId, Arc<[u8]>)>,
}

impl Packer {
    fn pack<T: Send + Sync + 'static>(&mut self, thing: &Arc<T>, encode: impl FnOnce(&T) -> Vec<u8>) -> PartId {
        let address = Arc::as_ptr(thing).addr();
        let encoded = || {
            let bytes = encode(thing);
            (Arc::clone(thing) as Shared, PartId::of(&bytes), bytes.into())
        };
        self.now.entry(address).or_insert_with(|| self.before.remove(&address).unwrap_or_else(encoded)).1
    }

    pub fn put<T: Serialize + Send + Sync + 'static>(&mut self, thing: &Arc<T>) -> PartId {
        self.pack(thing, |thing| PART.encode(thing))
    }

    /// As a `.tmod` file.
    pub fn put_module(&mut self, module: &Verified) -> PartId {
        self.pack(module.shared(), |module| MODULE.encode(module))
    }

    /// All that has been put since this was last called.
    pub fn finish(&mut self) -> Parts {
        self.before = std::mem::take(&mut self.now);
        self.before.values().map(|(_, id, bytes)| (*id, Arc::clone(bytes))).collect()
    }
}

/// What was one thing when it was packed is one thing again.
pub struct Unpacker<'a> {
    parts: &'a Parts,
    opened: BTreeMap<PartId, Shared>,
}

impl<'a> Unpacker<'a> {
    pub fn new(parts: &'a Parts) -> Unpacker<'a> {
        Unpacker { parts, opened: BTreeMap::new() }
    }

    fn open<T: Send + Sync + 'static>(
        &mut self,
        id: PartId,
        decode: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<Arc<T>, String> {
        if let Some(Ok(thing)) = self.opened.get(&id).cloned().map(Arc::downcast) {
            return Ok(thing);
        }
        let bytes = self.parts.get(&id).filter(|bytes| PartId::of(bytes) == id);
        let thing = Arc::new(decode(bytes.ok_or("a part of its program is missing or damaged")?)?);
        self.opened.insert(id, Arc::clone(&thing) as Shared);
        Ok(thing)
    }

    pub fn get<T: DeserializeOwned + Send + Sync + 'static>(&mut self, id: PartId) -> Result<Arc<T>, String> {
        self.open(id, |bytes| PART.decode(bytes))
    }

    pub fn module(&mut self, id: PartId) -> Result<Verified, String> {
        self.open(id, |bytes| Verified::decode(bytes).map_err(|why| why.0)).map(Arc::unwrap_or_clone)
    }
}
