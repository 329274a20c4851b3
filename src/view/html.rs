//! What the reports share. Each is one page that needs no other file, and runs no script but its own.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

pub(crate) const PAGE_EXTENSIONS: &[&str] = &["html", "htm"];

const STYLE: &str = r#"<style>
body { margin: 32px; background: #161616; color: #d4d4d4; font: 15px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums }
h1, h2, b { color: #f8f8f8; font-weight: 600 }
h2 { margin: 40px 0 4px; font-size: 18px; overflow-wrap: anywhere }
p { margin: 4px 0 } small { color: #969696 } li { color: #fa7d73 }
section { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 12px }
figure { margin: 0; padding: 8px; width: 192px; background: #212121; border: 2px solid #212121; border-radius: 6px }
figure.pick { border-color: #60a5fa }
img { display: block; width: 192px; height: 192px; margin-top: 8px; object-fit: contain; image-rendering: pixelated; background: #585858 }
figure.wide, .wide img { width: auto; max-width: 100%; height: auto; image-rendering: auto } figure.wide { flex: 1 1 320px }
table { margin-top: 12px; border-collapse: collapse } th { color: #969696; font-weight: 400; text-align: left }
th, td { padding: 6px 16px 6px 0; border-bottom: 1px solid #333; vertical-align: top } td:not(:first-child, :last-child) { white-space: nowrap }
</style>
"#;

pub(crate) fn page(title: &str, body: &str) -> String {
    with_policy(title, body, "")
}

/// The policy names `script` by its hash, so that no other could run.
pub(crate) fn page_with_script(title: &str, body: &str, script: &str) -> String {
    // A browser hashes it with its line ends made plain.
    let script = script.replace('\r', "");
    let hash = BASE64_STANDARD.encode(Sha256::digest(&script));
    with_policy(
        title,
        &format!("{body}<script>{script}</script>\n"),
        &format!("; script-src 'sha256-{hash}'"),
    )
}

fn with_policy(title: &str, body: &str, allowed: &str) -> String {
    let title = escaped(title);
    let policy = format!("default-src 'none'; img-src data:; style-src 'unsafe-inline'{allowed}");
    format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>{title}</title>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n{STYLE}<h1>{title}</h1>\n{body}</html>\n"
    )
}

pub(crate) fn image(png: &[u8], description: &str) -> String {
    let (description, data) = (escaped(description), BASE64_STANDARD.encode(png));
    format!("<img alt=\"{description}\" src=\"data:image/png;base64,{data}\">")
}

/// File names, and messages that quote them, must stay text.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
