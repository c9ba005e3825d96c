//! The commands that need no running controller.

use std::path::{Path, PathBuf};

use jiff::civil::DateTime;
use serde_json::json;
use tactus_bytecode::{Diagnostics, Verified, listing};
use tactus_controller::{Disk, Optimise, Project, Reply, Sim, Standard, Terminal, read_module, reason};

use super::Outcome;
use super::progress::WithProgress;

#[derive(Clone, Copy, clap::Args)]
pub struct Translation {
    /// Translate word for word
    #[arg(long)]
    no_optimise: bool,
}

fn shown(errors: Diagnostics) -> String {
    errors.to_string()
}

fn warn(warnings: &Diagnostics) {
    if !warnings.is_empty() {
        _ = Standard::default().message(&warnings.to_string());
    }
}

fn translate(file: &str, Translation { no_optimise }: Translation) -> Result<Verified, String> {
    let (optimise, mut warnings) = (if no_optimise { Optimise::No } else { Optimise::Yes }, Diagnostics::default());
    let read = read_module(&Disk::default(), file, optimise, &mut warnings).map_err(shown)?;
    warn(&warnings);
    Ok(read.module)
}

pub fn sim(
    path: &str,
    script: Option<&str>,
    beats: Option<u64>,
    clock: DateTime,
    vcd: Option<PathBuf>,
    files: Option<PathBuf>,
) -> Outcome {
    let mut sim =
        Project::open(path).and_then(|project| Sim::new(&project, clock, WithProgress::until(beats))).map_err(shown)?;
    files.into_iter().for_each(|folder| sim.keep_files_in(folder));
    let failed = |path: &Path, why: &str| shown(format!("cannot write {}: {why}", path.display()).into());
    let create =
        |path: PathBuf| match path.extension().is_some_and(|it| it.eq_ignore_ascii_case("vcd")) || !path.is_file() {
            true => std::fs::File::create(&path)
                .map(|file| (path.clone(), file))
                .map_err(|why| failed(&path, &reason(&why))),
            false => Err(failed(&path, "it is there already, and its name does not end in .vcd")),
        };
    let vcd = vcd.map(create).transpose()?.inspect(|_| sim.record_waveform());
    let outcome = match script {
        Some(script) => sim.play(script, beats),
        None => sim.run_to_end(beats, &mut std::io::stdin().lock()),
    };
    let outcome = outcome.and(sim.end()).map_err(shown);
    // It is most wanted when an expectation has failed.
    let written = vcd.map(|(path, file)| {
        sim.write_waveform(std::io::BufWriter::new(file)).map_err(|why| failed(&path, &reason(&why)))
    });
    outcome.and(written.transpose()).map(|_| None)
}

pub fn build(file: &str, output: Option<PathBuf>, translation: Translation) -> Outcome {
    let module = translate(file, translation)?;
    let (bytes, output) = (module.encode(), output.unwrap_or_else(|| Path::new(file).with_extension("tmod")));
    let failed = |why: &str| shown(format!("cannot write {}: {why}", output.display()).into());
    let real = |path: &Path| path.canonicalize().ok();
    if real(&output).is_some() && module.files.iter().any(|source| real(Path::new(&source.name)) == real(&output)) {
        return Err(failed("it is a source of this module"));
    }
    std::fs::write(&output, &bytes).map_err(|why| failed(&reason(&why)))?;
    Ok(Some(Reply::new("", json!({ "output": output.display().to_string(), "bytes": bytes.len() }))))
}

pub fn check(path: &str) -> Outcome {
    let project = Project::open(path).map_err(shown)?;
    let warnings = tactus_controller::check(&project).map_err(shown)?;
    warn(&warnings);
    let modules: Vec<&str> = project.modules.iter().map(|module| module.name.as_str()).collect();
    let json = json!({ "modules": modules, "warnings": warnings.0.len() });
    Ok(Some(Reply::new(format!("{path}: no errors"), json)))
}

pub fn dis(file: &str, translation: Translation) -> Outcome {
    let text = listing(&translate(file, translation)?);
    Ok(Some(Reply::new(text.clone(), json!({ "listing": text }))))
}
