//! What has been loaded, as a checkpoint holds it. These types are part of format 1 of the store.
//!
//! A plant file is kept as its text, and is read again.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_hal::{Board, Models, Natives};
use tactus_loader::{Catalog, DataMode, Only, Packer, PartId, Rule, SavedCatalog, SavedUndo, Unpacker};
use tactus_vm::{Column, Generation, JobNo, Millis};

use super::order::{Order, Wish};
use super::outfit::Outfit;
use super::{Done, Loads, Trial};
use crate::controller::Controller;
use crate::core::Moment;
use crate::project::{Exposed, NamedModule, Project, Settings};

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedLoads {
    catalog: SavedCatalog,
    outfit: SavedOutfit,
    done: Vec<(SavedUndo, SavedOutfit, Vec<Generation>)>,
    trial: Option<(Generation, Millis)>,
    waiting: Option<SavedOrder>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct SavedOutfit {
    plant_files: Vec<Vec<PartId>>,
    listed: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct SavedOrder {
    who: String,
    what: String,
    wish: SavedWish,
    when: (JobNo, String),
    trial: Option<Millis>,
}

#[derive(Serialize, Deserialize)]
enum SavedWish {
    Load {
        modules: Vec<(String, PartId)>,
        plant: Option<SavedOutfit>,
        only: Option<Only>,
        data: DataMode,
        rule: Option<Rule>,
    },
    Import {
        plist: String,
        file: PartId,
    },
}

/// It changes whenever what would be saved does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Revision(u64, usize, Option<Generation>, Option<u64>);

pub(crate) struct RestoredLoads {
    catalog: Catalog,
    outfit: Arc<Outfit>,
    done: VecDeque<Done>,
    trial: Option<Trial>,
    waiting: Option<Order>,
}

impl SavedOutfit {
    fn of(outfit: &Outfit, packer: &mut Packer) -> SavedOutfit {
        let plant_files = outfit.plant_files.iter().map(|files| files.iter().map(|file| packer.put(file)).collect());
        SavedOutfit { plant_files: plant_files.collect(), listed: outfit.listed.clone() }
    }
}

impl SavedOrder {
    /// Only these can wait.
    fn of(Order { who, what, wish, when, trial, .. }: &Order, packer: &mut Packer) -> Option<SavedOrder> {
        let wish = match wish {
            Wish::Load { modules, plant, only, data, rule } => SavedWish::Load {
                modules: modules.iter().map(|each| (each.name.clone(), packer.put_module(&each.module))).collect(),
                plant: plant.as_ref().map(|outfit| SavedOutfit::of(outfit, packer)),
                only: *only,
                data: *data,
                rule: rule.clone(),
            },
            Wish::Import { plist, file } => SavedWish::Import { plist: plist.clone(), file: packer.put(file) },
            Wish::Unload(_) | Wish::Rollback => return None,
        };
        let Moment { job, label } = when.clone()?;
        Some(SavedOrder { who: who.clone(), what: what.clone(), wish, when: (job, label), trial: *trial })
    }
}

impl Loads {
    pub fn revision(&self) -> Revision {
        let (trial, waiting) = (self.trial.map(|trial| trial.generation), self.waiting.as_ref().map(|_| self.waits));
        Revision(self.catalog.program().serial, self.done.len(), trial, waiting)
    }

    pub fn save(&self, packer: &mut Packer) -> SavedLoads {
        let done = self.done.iter().map(|Done { undo, outfit_before, mended_by }| {
            (SavedUndo::of(undo, packer), SavedOutfit::of(outfit_before, packer), mended_by.clone())
        });
        SavedLoads {
            done: done.collect(),
            catalog: SavedCatalog::of(&self.catalog, packer),
            outfit: SavedOutfit::of(&self.outfit, packer),
            trial: self.trial.map(|trial| (trial.generation, trial.until)),
            waiting: self.waiting.as_ref().and_then(|(order, _)| SavedOrder::of(order, packer)),
        }
    }
}

struct Restorer<'a, 'b> {
    home: &'a str,
    parts: &'a mut Unpacker<'b>,
    outfits: BTreeMap<SavedOutfit, Arc<Outfit>>,
}

impl Restorer<'_, '_> {
    fn outfit(&mut self, saved: &SavedOutfit) -> Result<Arc<Outfit>, String> {
        if let Some(known) = self.outfits.get(saved) {
            return Ok(Arc::clone(known));
        }
        let mut whole: Option<Outfit> = None;
        for ids in &saved.plant_files {
            let files = ids.iter().map(|&id| self.parts.get(id)).collect::<Result<Vec<_>, String>>()?;
            let project = Project::of_texts(&files, self.home).map_err(|why| why.summary())?;
            let (this, _) = Outfit::as_far_as_can_be(&project);
            whole = Some(whole.map(|whole| whole.keeping(&this)).unwrap_or(this));
        }
        let outfit = Arc::new(Outfit { listed: saved.listed.clone(), ..whole.unwrap_or_default() });
        self.outfits.insert(saved.clone(), Arc::clone(&outfit));
        Ok(outfit)
    }

    fn order(
        &mut self,
        SavedOrder { who, what, wish, when: (job, label), trial }: &SavedOrder,
    ) -> Result<Order, String> {
        let wish = match wish {
            SavedWish::Load { modules, plant, only, data, rule } => {
                let module = |(name, id): &(String, PartId)| {
                    self.parts.module(*id).map(|module| NamedModule { name: name.clone(), module })
                };
                let modules = modules.iter().map(module).collect::<Result<_, String>>()?;
                let plant = plant.as_ref().map(|plant| self.outfit(plant)).transpose()?;
                Wish::Load { modules, plant, only: *only, data: *data, rule: rule.clone() }
            }
            SavedWish::Import { plist, file } => Wish::Import { plist: plist.clone(), file: self.parts.get(*file)? },
        };
        Ok(Order {
            when: Some(Moment { job: *job, label: label.clone() }),
            trial: *trial,
            ..Order::new(who, what, wish)
        })
    }
}

impl SavedLoads {
    pub fn restore(&self, home: &str, data: &[Column], parts: &mut Unpacker<'_>) -> Result<RestoredLoads, String> {
        let mut from = Restorer { home, parts, outfits: BTreeMap::new() };
        let outfit = from.outfit(&self.outfit)?;
        let catalog = self.catalog.restore(Arc::clone(&outfit.site), data, from.parts)?;
        let done = self.done.iter().map(|(undo, outfit, mended_by)| {
            let outfit_before = from.outfit(outfit)?;
            let undo = undo.restore(Arc::clone(&outfit_before.site), from.parts)?;
            Ok(Done { undo, outfit_before, mended_by: mended_by.clone() })
        });
        Ok(RestoredLoads {
            done: done.collect::<Result<_, String>>()?,
            waiting: self.waiting.as_ref().map(|order| from.order(order)).transpose()?,
            trial: self.trial.map(|(generation, until)| Trial { generation, until }),
            catalog,
            outfit,
        })
    }
}

impl RestoredLoads {
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// As the stored plant file gives them.
    pub fn settings(&self) -> &Settings {
        &self.outfit.settings
    }

    pub fn has_devices(&self) -> bool {
        !self.outfit.field.devices.is_empty() || !self.outfit.field.exposed.peers.is_empty()
    }

    pub fn field(&self) -> (Models, Natives, Arc<Board>, Arc<Exposed>) {
        self.outfit.bound(self.catalog.names())
    }
}

impl Controller {
    /// `last_record` is the latest in the history that these loads know of.
    pub fn take_over_loads(&self, restored: RestoredLoads, last_record: i64) {
        let (RestoredLoads { catalog, outfit, done, trial, waiting }, mut loads) = (restored, self.loads.lock());
        (loads.catalog, loads.outfit, loads.done, loads.trial) = (catalog, outfit, done, trial);
        loads.sweep_at = Some(self.now().elapsed);
        loads.history.lost_after(last_record);
        waiting.into_iter().for_each(|order| self.plan_waiting_again(&mut loads, order, false));
        self.set_wake(&loads);
    }
}
