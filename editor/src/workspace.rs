//! The documents that are open, and what is wrong with their projects.

use std::collections::BTreeMap;
use std::rc::Rc;

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, PublishDiagnosticsParams,
    TextDocumentContentChangeEvent, TextDocumentItem, TextDocumentPositionParams, Url,
};
use tactus_bytecode::diagnostic::Severity;
use tactus_bytecode::{Diagnostic, Place, SourceFile};
use tactus_compiler::Language;
use tactus_controller::{Draft, Unsaved, decode_source};

use crate::casl::Cursor;
use crate::places;

/// What editors call each language, and the extension that a document with no file is given.
const LANGUAGES: [(&str, &str); 5] =
    [("casl", "casl"), ("immediate-c", "ic"), ("irtb", "bas"), ("pearl", "prl"), ("fortran", "f")];

struct Document {
    path: String,
    is_casl: bool,
}

#[derive(Default)]
pub(crate) struct Workspace {
    documents: BTreeMap<Url, Document>,
    texts: Unsaved,
    /// By path, since the last change.
    drafts: BTreeMap<String, Rc<Draft>>,
    published: BTreeMap<Url, Vec<lsp_types::Diagnostic>>,
    unnamed: usize,
}

impl Workspace {
    pub fn open(&mut self, TextDocumentItem { uri, language_id, text, .. }: TextDocumentItem) {
        let path = match uri.to_file_path().ok().filter(|_| uri.scheme() == "file") {
            Some(path) => path.to_string_lossy().into_owned(),
            None => {
                self.unnamed += 1;
                let extension = LANGUAGES.iter().find(|(id, _)| language_id.starts_with(id)).map_or("", |it| it.1);
                format!("/untitled-{}.{extension}", self.unnamed)
            }
        };
        let is_casl = Language::of(&path).map_or(language_id == "casl", |language| language == Language::Casl);
        self.texts.0.insert(path.clone(), decode_source(text.as_bytes()));
        self.documents.insert(uri, Document { path, is_casl });
        self.forget();
    }

    pub fn edit(&mut self, uri: &Url, change: &TextDocumentContentChangeEvent) {
        let Some(text) = self.documents.get(uri).and_then(|it| self.texts.0.get_mut(&it.path)) else { return };
        let file = SourceFile::new("", text.clone());
        let [start, end] =
            change.range.map_or([0, text.len()], |it| [it.start, it.end].map(|at| places::offset(&file, at)));
        text.replace_range(start..end.max(start), &decode_source(change.text.as_bytes()));
        self.forget();
    }

    pub fn close(&mut self, uri: &Url) {
        self.documents.remove(uri).into_iter().for_each(|document| _ = self.texts.0.remove(&document.path));
        self.forget();
    }

    /// Some file has changed.
    pub fn forget(&mut self) {
        self.drafts.clear();
    }

    fn draft(&mut self, path: &str) -> Rc<Draft> {
        if !self.drafts.contains_key(path) {
            let draft = Rc::new(self.texts.draft(path));
            let served = draft.listed.iter().cloned().chain([path.to_owned()]);
            self.drafts.extend(served.map(|path| (path, Rc::clone(&draft))));
        }
        Rc::clone(&self.drafts[path])
    }

    /// An open document goes by the address that the editor has given it.
    pub fn location(&self, place: &Place) -> Option<Location> {
        let open = self.documents.iter().find(|(_, document)| document.path == place.file.name);
        let uri = open.map(|(uri, _)| uri.clone()).or_else(|| Url::from_file_path(&place.file.name).ok())?;
        Some(Location::new(uri, places::range(&place.file, place.range())))
    }

    /// Nothing, unless it is in an open document of CASL.
    pub fn at(&mut self, position: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        let path = self.documents.get(&position.text_document.uri).filter(|it| it.is_casl)?.path.clone();
        let (draft, outline) = (self.draft(&path), self.texts.outline(&path)?);
        let file = SourceFile::new(path.clone(), self.texts.0.get(&path)?.clone());
        Some(Cursor { offset: places::offset(&file, position.position), file, outline, draft, workspace: self })
    }

    /// One that has no place is put at the top of the document `within`.
    fn converted(&self, diagnostic: &Diagnostic, within: &Url) -> (Url, lsp_types::Diagnostic) {
        let Diagnostic { severity, message, place, related, hint } = diagnostic;
        let top = || Location::new(within.clone(), Default::default());
        let Location { uri, range } = place.as_ref().and_then(|place| self.location(place)).unwrap_or_else(top);
        let related = related.iter().filter_map(|(place, why)| {
            Some(DiagnosticRelatedInformation { location: self.location(place)?, message: why.clone() })
        });
        let converted = lsp_types::Diagnostic {
            range,
            severity: Some(match severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            source: Some("tactus".to_owned()),
            message: hint.as_ref().map_or_else(|| message.clone(), |hint| format!("{message}\nhelp: {hint}")),
            related_information: Some(related.collect()),
            ..Default::default()
        };
        (uri, converted)
    }

    /// For each file whose diagnostics are not those that it was last given.
    pub fn new_diagnostics(&mut self) -> Vec<PublishDiagnosticsParams> {
        let open: Vec<(Url, String)> = self.documents.iter().map(|(uri, it)| (uri.clone(), it.path.clone())).collect();
        let mut all: BTreeMap<Url, Vec<lsp_types::Diagnostic>> = BTreeMap::new();
        for (document, path) in open {
            for diagnostic in &self.draft(&path).diagnostics.0 {
                let (uri, converted) = self.converted(diagnostic, &document);
                let of_file = all.entry(uri).or_default();
                of_file.extend((!of_file.contains(&converted)).then_some(converted));
            }
            all.entry(document).or_default();
        }
        let gone = self.published.keys().filter(|uri| !all.contains_key(uri)).map(|uri| (uri.clone(), Vec::new()));
        let changed = all.clone().into_iter().filter(|(uri, now)| self.published.get(uri) != Some(now));
        let news = changed.chain(gone).map(|(uri, now)| PublishDiagnosticsParams::new(uri, now, None)).collect();
        self.published = all;
        news
    }
}
