//! All that a plant file brings to a load but its modules.

use std::sync::Arc;

use tactus_bytecode::{Diagnostics, SourceFile};
use tactus_hal::{Board, Models, Natives};
use tactus_loader::Site;
use tactus_vm::plant::TagNames;

use crate::project::{Exposed, Field, Project, Settings, open_libraries};

#[derive(Debug, Default)]
pub(super) struct Outfit {
    pub site: Arc<Site>,
    pub field: Field,
    pub settings: Settings,
    pub natives: Natives,
    /// The modules that it lists.
    pub listed: Vec<String>,
    /// Its plant file with its tag list; then any others from which a rollback has had to keep something.
    pub plant_files: Vec<Vec<Arc<SourceFile>>>,
}

impl Outfit {
    pub fn of(project: &Project) -> Result<Arc<Outfit>, Diagnostics> {
        let (outfit, mut unbound) = Outfit::as_far_as_can_be(project);
        unbound.check().map(|()| Arc::new(outfit))
    }

    /// With what is wrong with the procedures that it lacks.
    pub fn as_far_as_can_be(project: &Project) -> (Outfit, Diagnostics) {
        let (natives, unbound) = open_libraries(&project.field.libraries);
        let outfit = Outfit {
            site: Arc::new(project.site.clone()),
            field: project.field.clone(),
            settings: project.settings.clone(),
            natives,
            listed: project.modules.iter().map(|each| each.name.clone()).collect(),
            plant_files: Some(project.texts.clone()).into_iter().filter(|texts| !texts.is_empty()).collect(),
        };
        (outfit, unbound)
    }

    /// With the tags, procedures, models and wiring that `other` has besides.
    pub fn keeping(&self, other: &Outfit) -> Outfit {
        let others = other.plant_files.iter().filter(|files| !self.plant_files.contains(files));
        Outfit {
            site: Arc::new(self.site.keeping(&other.site).0),
            field: self.field.keeping(&other.field),
            settings: self.settings.clone(),
            natives: Natives(other.natives.0.clone().into_iter().chain(self.natives.0.clone()).collect()),
            listed: self.listed.clone(),
            plant_files: self.plant_files.iter().chain(others).cloned().collect(),
        }
    }

    /// Its own plant file, and its tag list.
    pub fn texts(&self) -> &[Arc<SourceFile>] {
        self.plant_files.first().map_or(&[], Vec::as_slice)
    }

    /// As the heartbeat thread takes it.
    pub fn bound(&self, tags: &TagNames) -> (Models, Natives, Arc<Board>, Arc<Exposed>) {
        let models = self.field.models.iter();
        let models = models.filter_map(|(name, model)| Some((tags.find(name)?, model.map(|name| tags.find(name)))));
        let wired =
            self.field.wired.iter().filter_map(|(name, wired)| Some((tags.find(name)?, name.clone(), wired.clone())));
        let board = Board::new(self.field.devices.clone(), wired, &self.field.exposed.peers, tags);
        (Models::new(models.collect()), self.natives.clone(), board, Arc::clone(&self.field.exposed))
    }
}
