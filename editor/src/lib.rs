//! `tactus lsp`: the Language Server Protocol, on standard input and output.
//!
//! Internal to tactus. It talks to no controller, and writes no file.

mod casl;
mod places;
mod transport;
mod workspace;

use std::error::Error;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{
    CompletionOptions, OneOf, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions as Synchronising,
};
use serde_json::json;

use workspace::Workspace;

fn capabilities() -> ServerCapabilities {
    let (change, triggers) = (Some(TextDocumentSyncKind::FULL), ["'", "."].map(str::to_owned).to_vec());
    let sync = Synchronising { open_close: Some(true), change, save: Some(true.into()), ..Default::default() };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions { trigger_characters: Some(triggers), ..Default::default() }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

fn reply<R: asked::Request>(request: Request, answer: impl FnOnce(R::Params) -> R::Result) -> Response {
    match serde_json::from_value(request.params) {
        Ok(params) => Response::new_ok(request.id, answer(params)),
        Err(why) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, why.to_string()),
    }
}

fn answer(workspace: &mut Workspace, request: Request) -> Response {
    match request.method.as_str() {
        asked::Completion::METHOD => reply::<asked::Completion>(request, |it| {
            workspace.at(&it.text_document_position).map(|cursor| cursor.completions().into())
        }),
        asked::HoverRequest::METHOD => {
            reply::<asked::HoverRequest>(request, |it| workspace.at(&it.text_document_position_params)?.hover())
        }
        asked::GotoDefinition::METHOD => reply::<asked::GotoDefinition>(request, |it| {
            workspace.at(&it.text_document_position_params).map(|cursor| cursor.definitions().into())
        }),
        other => Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("tactus has no {other}")),
    }
}

fn note(workspace: &mut Workspace, Notification { method, params }: Notification) -> serde_json::Result<()> {
    match method.as_str() {
        told::DidOpenTextDocument::METHOD => {
            workspace.open(serde_json::from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document);
        }
        told::DidChangeTextDocument::METHOD => {
            let change: lsp_types::DidChangeTextDocumentParams = serde_json::from_value(params)?;
            change.content_changes.into_iter().for_each(|it| workspace.edit(&change.text_document.uri, &it));
        }
        told::DidCloseTextDocument::METHOD => {
            workspace
                .close(&serde_json::from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document.uri);
        }
        told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => workspace.forget(),
        _ => {}
    }
    Ok(())
}

/// Until the editor ends it.
pub fn serve() -> Result<(), Box<dyn Error>> {
    let (connection, writer) = transport::connect();
    let (id, _) = connection.initialize_start()?;
    let about = json!({ "name": "tactus", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": about }))?;
    let (mut workspace, mut is_shut_down) = (Workspace::default(), false);
    for message in &connection.receiver {
        let response = match message {
            Message::Notification(it) if it.method == told::Exit::METHOD => break,
            Message::Request(Request { id, .. }) if is_shut_down => {
                Some(Response::new_err(id, ErrorCode::InvalidRequest as i32, "it has been shut down".to_owned()))
            }
            Message::Request(Request { id, method, .. }) if method == asked::Shutdown::METHOD => {
                is_shut_down = true;
                Some(Response::new_ok(id, ()))
            }
            Message::Request(request) => Some(answer(&mut workspace, request)),
            // No reply can say that one is malformed.
            Message::Notification(notification) => note(&mut workspace, notification).ok().and(None),
            Message::Response(_) => None,
        };
        if let Some(response) = response {
            connection.sender.send(response.into())?;
        }
        // Keys that are waiting would outdate them at once.
        if connection.receiver.is_empty() && !is_shut_down {
            for news in workspace.new_diagnostics() {
                connection.sender.send(Notification::new(told::PublishDiagnostics::METHOD.to_owned(), news).into())?;
            }
        }
    }
    drop(connection);
    writer.join().map_err(|_| "cannot write to the editor")??;
    if is_shut_down { Ok(()) } else { Err("the editor's messages have ended, with no shutdown".into()) }
}
