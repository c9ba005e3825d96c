//! `tactus new`.

use std::io::Write;
use std::path::Path;

use serde_json::json;
use tactus_bytecode::Diagnostic;
use tactus_controller::{Reply, reason};

use super::Outcome;

const FILES: [(&str, &str); 5] = [
    ("plant.toml", include_str!("template/plant.toml")),
    ("batch.casl", include_str!("template/batch.casl")),
    ("recipe.casl", include_str!("template/recipe.casl")),
    ("strong/recipe.casl", include_str!("template/strong.casl")),
    ("scenario", include_str!("template/scenario")),
];

const NEXT: &str = "
  tactus sim . --script scenario                  its test, in virtual time
  tactus run .                                    the controller, and a link to its console
and meanwhile, in a second terminal:
  tactus jobs
  tactus load strong/recipe.casl --when 1:TOP     another recipe, between two batches";

pub fn write(folder: &Path) -> Outcome {
    let shown = folder.display();
    if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        let error = Diagnostic::error(format!("{shown} has files in it already")).hint("name a new folder");
        return Err(error.to_string());
    }
    let create = |(name, text): &(&str, &str)| std::fs::File::create_new(folder.join(name))?.write_all(text.as_bytes());
    std::fs::create_dir_all(folder.join("strong"))
        .and_then(|()| FILES.iter().try_for_each(create))
        .map_err(|why| Diagnostic::error(format!("cannot write in {shown}: {}", reason(&why))).to_string())?;
    let json = json!({ "folder": shown.to_string(), "files": FILES.map(|(name, _)| name) });
    Ok(Some(Reply::new(format!("{shown} has a simulated mixing tank. In that folder, try:{NEXT}"), json)))
}
