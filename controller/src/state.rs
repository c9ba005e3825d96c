//! The state folder, through which a shell command finds its controller and proves that it may use it.
//!
//! | file | content |
//! | --- | --- |
//! | `lock` | locked for as long as a controller runs on the folder |
//! | `address` | the controller's URL |
//! | `tactus.db`, `witness` | the [store](crate::store) |
//! | `token` | the credential, new at each start, readable by its owner only |

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sha2::{Digest, Sha256};
use tactus_bytecode::{Diagnostic, Diagnostics};

use crate::access::new_secret;
use crate::files::reason;
use crate::live::Devices;

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// This user's folder for tactus.
fn home() -> Option<PathBuf> {
    let named = |variable: &str| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(named("XDG_STATE_HOME").or_else(|| Some(named("HOME")?.join(".local/state")))?.join("tactus"))
}

/// That of a plant file's folder, or of any other file.
pub(crate) fn project_name(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let named = if path.ends_with("plant.toml") { path.parent().unwrap_or(&path) } else { &path };
    named.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A file name that stands for a path, and that a person can still recognise.
fn name_for(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    format!("{}-{}", project_name(&path), hex(&Sha256::digest(path.as_os_str().as_bytes())[..4]))
}

/// Where the prompt keeps what was typed at it.
pub fn history_file() -> Option<PathBuf> {
    home().filter(|home| make_private_folder(home).is_ok()).map(|home| home.join("history"))
}

fn make_private_folder(path: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// Writes a new file that only its owner can read, and only then gives it its name.
fn write_private(path: &Path, content: &[u8]) -> io::Result<()> {
    let new = path.with_added_extension("new");
    _ = fs::remove_file(&new);
    File::options().write(true).create_new(true).mode(0o600).open(&new)?.write_all(content)?;
    fs::rename(new, path)
}

/// Unless one is named, each project has a folder of its own in the user's, and another for when it is simulated.
pub(crate) fn folder_for(named: Option<PathBuf>, project: &str, devices: Devices) -> Result<PathBuf, Diagnostics> {
    let name = name_for(Path::new(project)) + if devices == Devices::Simulated { "-simulated" } else { "" };
    let folder = named.or_else(|| Some(home()?.join(name)));
    Ok(folder.ok_or("HOME is not set, so there is no default state folder: name one with --state")?)
}

/// A state folder that this process holds.
pub(crate) struct Held {
    pub folder: PathBuf,
    /// Its entry in the list of this user's controllers.
    listing: Option<PathBuf>,
    _lock: File,
}

impl Held {
    pub fn take(folder: PathBuf) -> Result<Held, Diagnostics> {
        let unusable = |why: io::Error| {
            let error =
                Diagnostic::error(format!("cannot use {} as the state folder: {}", folder.display(), reason(&why)));
            error.hint("name another with --state")
        };
        make_private_folder(&folder).map_err(unusable)?;
        let lock = File::options().create(true).append(true).mode(0o600).open(folder.join("lock")).map_err(unusable)?;
        // A command that is looking for its controller holds the lock for an instant.
        let mut tries =
            std::iter::repeat_with(|| lock.try_lock().inspect_err(|_| std::thread::sleep(Duration::from_millis(20))));
        match tries.by_ref().take(10).find(Result::is_ok).or_else(|| tries.next()) {
            Some(Err(TryLockError::Error(why))) => return Err(unusable(why).into()),
            Some(Err(TryLockError::WouldBlock)) => {
                let error = Diagnostic::error(format!("another controller is running on {}", folder.display()));
                return Err(error.hint("stop it, or give this one a folder of its own with --state").into());
            }
            _ => _ = fs::remove_file(folder.join("address")),
        }
        Ok(Held { folder, listing: None, _lock: lock })
    }

    /// Tells shell commands where the controller is, and gives the credential that they will show.
    pub fn announce(&mut self, url: &str) -> Result<String, Diagnostics> {
        let token = new_secret()?;
        // Without this entry, commands need --state and no more.
        self.listing = home().map(|home| home.join("running")).and_then(|list| {
            let (entry, folder) = (list.join(name_for(&self.folder)), self.folder.canonicalize().ok()?);
            make_private_folder(&list)
                .and_then(|()| write_private(&entry, folder.as_os_str().as_bytes()))
                .ok()
                .map(|()| entry)
        });
        for (name, content) in [("token", token.as_str()), ("address", url)] {
            let path = self.folder.join(name);
            write_private(&path, format!("{content}\n").as_bytes())
                .map_err(|why| format!("cannot write {}: {}", path.display(), reason(&why)))?;
        }
        Ok(token)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let own = ["address", "token"].map(|name| self.folder.join(name));
        own.iter().chain(&self.listing).for_each(|path| _ = fs::remove_file(path));
    }
}

fn is_held(folder: &Path) -> bool {
    File::open(folder.join("lock")).is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

fn the_only_running() -> Result<PathBuf, Diagnostics> {
    let entries = home().and_then(|home| fs::read_dir(home.join("running")).ok()).into_iter().flatten().flatten();
    let folders = entries.filter_map(|entry| fs::read(entry.path()).ok());
    let mut running: Vec<PathBuf> = folders
        .map(|bytes| std::ffi::OsStr::from_bytes(&bytes).into())
        .filter(|folder: &PathBuf| is_held(folder))
        .collect();
    running.sort();
    match &running[..] {
        [only] => Ok(only.clone()),
        [] => Err(Diagnostic::error("no controller is running")
            .hint("start one with `tactus run`, or name its --state")
            .into()),
        _ => {
            let choices: Vec<String> = running.iter().map(|folder| format!("--state {}", folder.display())).collect();
            Err(Diagnostic::error("several controllers are running")
                .hint(format!("say which: {}", choices.join(" or ")))
                .into())
        }
    }
}

/// The URL and the credential of the controller on a folder, or of this user's only one.
pub(crate) fn find(folder: Option<&Path>) -> Result<(String, String), Diagnostics> {
    let folder = folder.map_or_else(the_only_running, |folder| Ok(folder.to_owned()))?;
    let read = |name: &str| fs::read_to_string(folder.join(name)).map(|text| text.trim().to_owned());
    // An address that a dead controller left may be someone else's by now, and must not be shown the credential.
    match (read("address"), read("token")) {
        (Ok(url), Ok(token)) if is_held(&folder) => Ok((url, token)),
        (Err(why), _) | (_, Err(why)) if why.kind() == io::ErrorKind::PermissionDenied => {
            Err(format!("the controller on {} is another user's: {}", folder.display(), reason(&why)).into())
        }
        _ => Err(format!("no controller is running on {}", folder.display()).into()),
    }
}
