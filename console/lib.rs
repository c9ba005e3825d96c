//! The operator's page. `npm run build` makes `dist` from `src`, and it is checked in, so that Cargo needs no Node.js.
//!
//! Internal to tactus.

pub struct File {
    /// Where it is served.
    pub path: &'static str,
    pub media_type: &'static str,
    pub text: &'static str,
}

pub static FILES: [File; 4] = [
    File { path: "/", media_type: "text/html; charset=utf-8", text: include_str!("dist/index.html") },
    File { path: "/console.js", media_type: "text/javascript; charset=utf-8", text: include_str!("dist/console.js") },
    File { path: "/console.css", media_type: "text/css; charset=utf-8", text: include_str!("dist/console.css") },
    File { path: "/icon.svg", media_type: "image/svg+xml", text: include_str!("dist/icon.svg") },
];
