//! The loader: from what is running and what is wanted, the plan and the change between them.
//!
//! Internal to tactus. It does no I/O and changes nothing itself. Start-up, a load, an import, an unload
//! and a rollback are all one thing here: a [`Request`] for a [`World`], which [`Catalog::prepare`] either
//! refuses or turns into a [`tactus_vm::Change`]. Only when the machine has applied that change does
//! [`Prepared::applied`] give the next catalog.

mod catalog;
mod code;
mod collect;
mod crossings;
mod data;
mod declared;
mod fate;
mod globals;
mod jobs;
mod layouts;
mod live;
mod nets;
mod overlays;
mod parts;
mod plan;
mod prepare;
mod request;
mod routes;
mod saved;
mod stations;
mod switches;
mod tags;
mod world;

pub use catalog::Catalog;
pub use fate::{Fate, Fates};
pub use live::{Live, each_job, each_job_by};
pub use parts::{Packer, PartId, Parts, Unpacker};
pub use plan::{Plan, job_ranges};
pub use prepare::Prepared;
pub use request::{DataMode, Item, Only, Request, Rule, Undo};
pub use saved::{SavedCatalog, SavedUndo};
pub use world::{Loaded, Site, TagDefinition, World};
