//! From a source or a `.tmod` file to a verified module.

use std::path::Path;
use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, SourceFile, Verified};
use tactus_compiler::{Includes, Language, Optimise, Translation, translate};

use crate::files::{Files, decode_source, folder_of, has_extension, join, unreadable};

#[derive(Clone, Debug)]
pub struct NamedModule {
    pub name: String,
    pub module: Verified,
}

pub(super) struct Beside<'a>(pub &'a dyn Files);

impl Includes for Beside<'_> {
    fn include(&mut self, from: &SourceFile, name: &str) -> Result<Arc<SourceFile>, String> {
        let path = join(folder_of(&from.name), name);
        self.0.read(&path).map(|bytes| SourceFile::new(path, decode_source(&bytes)))
    }
}

/// Its warnings go into `found`.
pub fn read_module(
    files: &dyn Files,
    path: &str,
    optimise: Optimise,
    found: &mut Diagnostics,
) -> Result<NamedModule, Diagnostics> {
    let bytes = files.read(path).map_err(|why| unreadable(path, &why))?;
    let module = match Language::of(path) {
        Some(language) => {
            let source = SourceFile::new(path, decode_source(&bytes));
            let Translation { module, warnings } = translate(language, source, &mut Beside(files), optimise)?;
            found.append(warnings);
            module
        }
        None if has_extension(path, "tmod") => Verified::decode(&bytes).map_err(|why| {
            Diagnostic::error(format!("{path} cannot be used: {why}")).hint("build it again from its source")
        })?,
        None => {
            let error = Diagnostic::error(format!("cannot tell what {path} is"));
            return Err(error
                .hint("the name of a source ends in .casl, .ic, .bas, .prl or .f, and that of a built module in .tmod")
                .into());
        }
    };
    Ok(NamedModule { name: Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned(), module })
}
