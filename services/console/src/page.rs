//! The page's files, which are built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const INDEX: &str = include_str!("../page/index.html");
const FILES: &[(&str, &str)] = &files![
    "canvas.js",
    "chart.js",
    "commands.js",
    "dom.js",
    "format.js",
    "gestures.js",
    "icon.svg",
    "instruments.js",
    "layers.js",
    "link.js",
    "main.js",
    "panels.js",
    "plots.js",
    "projection.js",
    "style.css",
    "timelines.js"
];

pub(crate) fn router<State: Clone + Send + Sync + 'static>() -> Router<State> {
    let serve = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, format!("{kind}; charset=utf-8"))], text) })
    };
    FILES.iter().fold(Router::new().route("/", serve("text/html", INDEX)), |router, (name, text)| {
        let kind = match name.rsplit('.').next() {
            Some("js") => "text/javascript",
            Some("css") => "text/css",
            _ => "image/svg+xml",
        };
        router.route(&format!("/page/{name}"), serve(kind, text))
    })
}
