//! `tactus lsp`, through a client library; and the grammars.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use async_lsp::lsp_types::notification::PublishDiagnostics;
use async_lsp::lsp_types::*;
use async_lsp::router::Router;
use async_lsp::{LanguageServer, MainLoop, ServerSocket};
use serde_json::{Value, json};
use tokio::runtime::Runtime;
use tokio_util::compat::{TokioAsyncReadCompatExt, TokioAsyncWriteCompatExt};

use crate::support::{Folder, assert_has, repository};

const PLANT: &str = "modules = ['main.casl', 'steps.casl']
[tags]
XV-101 = { kind = 'valve', travel = '2s', description = '<b>inlet</b>' }
LT-101 = { kind = 'analog', unit = 'L' }
";
const SHARED: &str =
    "LET FULL = 800;\nPLISTDEF\nPLIST TANK = PLAD INLET, NUM LITRES   % so far\nPLIST OTHER = INT LITRES\n";
const STEPS: &str = "% Steps\nSEQUENCE RINSE\n  LOCAL INT N\n  N = 1\nENDSEQ\n";
const MAIN: &str = "INCLUDE \"shared.inc\"
SEQNUM
FILL TANK
RINSE
SEQUENCE FILL T
  LOCAL INT TRIES
TOP:
  OPEN 'XV101
  T.LITRES = FULL + T.INLET.MVE
  CALL RINSE
  GOTO TOP
ENDSEQ
";

struct Editor {
    folder: Folder,
    runtime: Runtime,
    server: ServerSocket,
    child: tokio::process::Child,
    published: Arc<Mutex<BTreeMap<Url, Vec<Diagnostic>>>>,
}

fn params<T: serde::de::DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

impl Editor {
    fn start(files: &[(&str, &str)]) -> Editor {
        let (folder, published) = (Folder::with(files), Arc::<Mutex<BTreeMap<_, _>>>::default());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let (main_loop, mut server) = MainLoop::new_client(|_| {
            let mut router = Router::new(Arc::clone(&published));
            router.notification::<PublishDiagnostics>(|all, news| {
                all.lock().unwrap().insert(news.uri, news.diagnostics);
                ControlFlow::Continue(())
            });
            router
        });
        let child = runtime.block_on(async {
            let mut command = tokio::process::Command::from(folder.command(&["lsp"]));
            let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap();
            tokio::spawn(
                main_loop
                    .run_buffered(child.stdout.take().unwrap().compat(), child.stdin.take().unwrap().compat_write()),
            );
            let answer = server.initialize(InitializeParams::default()).await.unwrap();
            assert!(answer.capabilities.completion_provider.is_some());
            server.initialized(InitializedParams {}).unwrap();
            child
        });
        Editor { folder, runtime, server, child, published }
    }

    fn of_plant() -> Editor {
        let files = [("plant.toml", PLANT), ("shared.inc", SHARED), ("steps.casl", STEPS), ("main.casl", "")];
        let mut editor = Editor::start(&files);
        editor.open("main.casl", MAIN);
        editor
    }

    fn uri(&self, name: &str) -> Url {
        Url::parse(name).or_else(|_| Url::from_file_path(self.folder.path(name))).unwrap()
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "casl", "version": 1, "text": text });
        self.server.did_open(params(json!({ "textDocument": document }))).unwrap();
    }

    fn type_in(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.server
            .did_change(params(json!({ "textDocument": document, "contentChanges": [{ "text": text }] })))
            .unwrap();
    }

    /// Each as `line:column message`, once the server has had time for all that it has been told.
    fn problems(&mut self, name: &str) -> Vec<String> {
        // They come when no message is waiting, so before the answer to a question that has been asked after a pause.
        for _ in 0..3 {
            self.runtime.block_on(self.server.hover(params(self.place("", 0)))).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        let shown = |it: &Diagnostic| format!("{}:{} {}", it.range.start.line, it.range.start.character, it.message);
        self.published.lock().unwrap().get(&self.uri(name)).into_iter().flatten().map(shown).collect()
    }

    fn place(&self, text: &str, offset: usize) -> Value {
        let (line, last) = text[..offset].split('\n').enumerate().last().unwrap();
        let position = json!({ "line": line, "character": last.encode_utf16().count() });
        json!({ "textDocument": { "uri": self.uri("main.casl") }, "position": position })
    }

    /// With `line` typed into FILL, up to the cursor.
    fn offered_after(&mut self, line: &str) -> Vec<String> {
        let (before, after) = MAIN.split_at(MAIN.find("  CALL").unwrap());
        let text = format!("{before}{line}\n{after}");
        self.type_in("main.casl", &text);
        let asked = self.server.completion(params(self.place(&text, before.len() + line.len())));
        let Some(CompletionResponse::Array(items)) = self.runtime.block_on(asked).unwrap() else { panic!("{line}") };
        items.into_iter().map(|item| item.label).collect()
    }

    /// What hovering over the last character of a phrase shows, and where its definition is.
    fn about(&mut self, phrase: &str) -> (String, String) {
        let place = self.place(MAIN, MAIN.find(phrase).unwrap() + phrase.len() - 1);
        let hover = self.runtime.block_on(self.server.hover(params(place.clone()))).unwrap();
        let Some(HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value })) =
            hover.map(|it| it.contents)
        else {
            panic!("{phrase}")
        };
        let found = self.runtime.block_on(self.server.definition(params(place))).unwrap();
        let Some(GotoDefinitionResponse::Array(places)) = found else { panic!("{phrase}") };
        let shown = |it: Location| format!("{}:{}", it.uri.path().rsplit('/').next().unwrap(), it.range.start.line + 1);
        (value, places.into_iter().map(shown).collect())
    }
}

#[test]
fn each_language_has_its_errors_shown_as_they_are_typed_and_cleared_as_they_are_mended() {
    let mut editor = Editor::start(&[]);
    for (name, text, wanted) in [
        ("a.casl", "SEQUENCE A\r\n  TEXT \"😀\", ~\r\nENDSEQ\r\n", "1:13 "),
        ("untitled:Untitled-1", "SEQUENCE A\n  TEXT \"\", ~\nENDSEQ\n", "1:11 "),
        ("a b.ic", "imm int a = IB0;\nimm int b = a + $;\n", "1:16 "),
        ("a.bas", "10 LET A = 1\n20 PRINT A + ~\n30 END\n", "1:13 "),
        ("a.prl", "MODULE; PROBLEM;\nDCL A FIXED INIT(~); MODEND;\n", "1:17 "),
        ("a.f", "      A = 1\n      B = A + ~\n      END\n", "1:14 "),
    ] {
        editor.open(name, text);
        assert!(editor.problems(name)[0].starts_with(wanted), "{name}: {:?}", editor.problems(name));
        editor.type_in(
            name,
            &text.replace(['~', '$'], if name.contains("casl") || name.contains(':') { "\"\"" } else { "1" }),
        );
        assert_eq!(editor.problems(name), [""; 0], "{name}");
    }
    editor.runtime.block_on(editor.server.shutdown(())).unwrap();
    editor.server.exit(()).unwrap();
    assert!(editor.runtime.block_on(editor.child.wait()).unwrap().success());
}

#[test]
fn a_source_is_checked_against_its_plant_with_what_is_unsaved_and_no_library_is_opened() {
    let mut editor = Editor::of_plant();
    editor.folder.build_library(
        "trap",
        "#include <stdio.h>\n__attribute__((constructor)) void f() { fopen(\"sprung\", \"w\"); }",
    );
    editor.open("plant.toml", &format!("{PLANT}[procedures]\nF = {{ library = './trap.so' }}\n"));
    assert_eq!(editor.problems("main.casl"), [""; 0]);
    assert!(!editor.folder.path("sprung").exists());

    editor.type_in("plant.toml", &PLANT.replace("XV-101", "XV-102"));
    assert_has(&editor.problems("main.casl")[0], "7:7 the plant has no tag `XV101`\nhelp: did you mean");
    editor.type_in("plant.toml", &PLANT.replace("'valve'", "'valv'"));
    assert_has(&editor.problems("plant.toml")[0], "2:18 ");
    editor.server.did_close(params(json!({ "textDocument": { "uri": editor.uri("plant.toml") } }))).unwrap();
    assert_eq!([editor.problems("plant.toml"), editor.problems("main.casl")], [[""; 0]; 2]);

    // One that would replace a module is judged in its place.
    editor.open("next/steps.casl", &STEPS.replace("RINSE", "FLUSH"));
    assert_has(&editor.problems("main.casl")[0], "RINSE");
}

#[test]
fn casl_has_its_tags_fields_and_names_completed() {
    let mut editor = Editor::of_plant();
    for typed in ["  OPEN '", "  OPEN 'XV-", "  TEXT \"ä😀\", 'L"] {
        assert_eq!(editor.offered_after(typed), ["XV-101", "LT-101"], "{typed}");
    }
    for typed in ["  T.", "  X1 = TANK(TRIES + (1)).LI"] {
        assert_eq!(editor.offered_after(typed), ["INLET", "LITRES"], "{typed}");
    }
    for typed in ["  X1 = 'LT-101.", "  SET T.INLET.V"] {
        assert_eq!(editor.offered_after(typed)[..3], ["OPN", "CLS", "VAL"], "{typed}");
    }
    assert_eq!(editor.offered_after("  CALL "), ["FULL", "FILL", "RINSE"]);
    let any = editor.offered_after("  TR");
    assert!(["TRIES", "TOP", "TANK", "OPENCK"].iter().all(|name| any.iter().any(|it| it == name)), "{any:?}");
    for typed in ["  % T.", "  TEXT \"T."] {
        assert_eq!(editor.offered_after(typed), [""; 0], "{typed}");
    }
}

#[test]
fn casl_s_names_are_explained_and_lead_to_their_definitions() {
    let mut editor = Editor::of_plant();
    for (phrase, shown, place) in [
        ("'XV101", "XV-101: valve, travels for 2s, <b>inlet</b>", "plant.toml:3"),
        ("T.LITRES", "LITRES: NUM field of PLIST TANK\nPLIST TANK = PLAD INLET, NUM LITRES   % so far", "shared.inc:3"),
        ("= FULL", "FULL: LET\nLET FULL = 800;", "shared.inc:1"),
        ("+ T", "T: instance of PLIST TANK\nSEQUENCE FILL T", "main.casl:5"),
        (".MVE", "NUM: the measured value, in engineering units", ""),
        ("CALL RINSE", "RINSE: sequence\nSEQUENCE RINSE", "steps.casl:2"),
        ("GOTO TOP", "TOP: label of FILL\nTOP:", "main.casl:7"),
    ] {
        assert_eq!(editor.about(phrase), (shown.to_owned(), place.to_owned()));
    }
    assert_eq!(editor.about("shared").1, "shared.inc:1");
}

#[test]
fn every_position_of_a_half_typed_source_has_an_answer() {
    let mut editor = Editor::of_plant();
    for end in (0..MAIN.len()).step_by(3) {
        editor.type_in("main.casl", &MAIN[..end]);
        for place in [editor.place(MAIN, end), editor.place(MAIN, MAIN.len() - end)] {
            assert!(editor.runtime.block_on(editor.server.completion(params(place.clone()))).unwrap().is_some());
            editor.runtime.block_on(editor.server.hover(params(place))).unwrap();
        }
    }
}

#[test]
fn the_grammar_of_casl_has_the_reserved_words_and_no_others() {
    let read = |path: &str| std::fs::read_to_string(repository().join(path)).unwrap();
    let grammar: Value = serde_json::from_str(&read("editor/syntax/casl.tmLanguage.json")).unwrap();
    let lists =
        grammar["patterns"].as_array().unwrap().iter().filter_map(|it| it["match"].as_str()?.strip_prefix("(?i)\\b("));
    let mut words: Vec<&str> = lists.filter_map(|it| it.strip_suffix(")\\b")).flat_map(|it| it.split('|')).collect();
    words.retain(|word| *word != "INCLUDE");
    words.sort_unstable();
    let manual = read("docs/casl.md");
    let listed = manual.split("## Reserved words").nth(1).unwrap().split("```").nth(1).unwrap();
    assert_eq!(words, listed.split_whitespace().skip(1).collect::<Vec<&str>>());
}

#[test]
fn a_message_that_cannot_be_read_is_passed_over() {
    let messages = [
        r#"{"id": 1, "method": "initialize", "params": {"capabilities": {}}}"#,
        r#"{"method": "initialized", "params": {}}"#,
        "{",
        r#"{"method": "textDocument/didOpen", "params": 7}"#,
        r#"{"id": 2, "method": "shutdown"}"#,
        r#"{"id": 3, "method": "textDocument/hover"}"#,
        r#"{"method": "exit"}"#,
    ];
    let input: String = messages.iter().map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len())).collect();
    let folder = Folder::with(&[]);
    assert_has(&folder.run_with_input(&["lsp", "--stdio"], &input).ok(), "it has been shut down");
    folder.run_with_input(&["lsp"], "Content-Length: 99999999999999\r\n\r\n").refused();
}
