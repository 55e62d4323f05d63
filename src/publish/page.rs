//! The HTML of a publication.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

use super::code::Code;
use super::output::{FILE_LIST, Part};
use crate::advice::Tone;
use crate::words::escape_attribute as escaped;

const TEMPLATE: &str = include_str!("../viewer/published/published.html");
pub const PREVIEW: &str = "preview.jpg";
/// The size that sites which show links' previews ask for.
pub const PREVIEW_SIZE: [f64; 2] = [1200.0, 630.0];

pub struct Page<'a> {
    pub title: &'a str,
    pub subtitle: &'a str,
    /// For links to the page.
    pub description: &'a str,
    pub credit: &'a str,
    pub tone: Tone,
    /// What the script is told.
    pub data: &'a Value,
    pub place: Place<'a>,
}

pub enum Place<'a> {
    Folder { parts: &'a [Part], public_url: Option<&'a str> },
    File { preview: &'a [u8] },
}

impl Page<'_> {
    /// The text before the parts that one file holds, and the text after them.
    pub fn html(&self, code: &Code) -> [String; 2] {
        let mut halves = [String::new(), String::new()];
        let mut pieces = TEMPLATE.split("<!--slot:");
        let mut half = 0;
        halves[half].extend(pieces.next());
        for (slot, rest) in pieces.filter_map(|piece| piece.split_once("-->")) {
            let filling = match slot {
                "head" => self.head(code),
                "title" => escaped(self.title),
                "subtitle" => escaped(self.subtitle),
                "credit" => escaped(self.credit),
                "preview" => format!(
                    r#"<img src="{}" alt="{}" loading="lazy">"#,
                    self.preview(),
                    escaped(self.description)
                ),
                // With `<` escaped, no text of the user's can end the element.
                "data" => format!(
                    r#"<script type="application/json" id="data">{}</script>"#,
                    self.data.to_string().replace('<', "\\u003c")
                ),
                _ => format!("<script type=\"module\">\n{}</script>", code.loader()),
            };
            halves[half] += &filling;
            half += usize::from(slot == "data");
            halves[half] += rest;
        }
        halves
    }

    fn preview(&self) -> String {
        match self.place {
            Place::Folder { parts, .. } => {
                parts.iter().filter(|part| part.name == PREVIEW).map(|part| &*part.file).collect()
            }
            Place::File { preview } => {
                format!("data:image/jpeg;base64,{}", STANDARD.encode(preview))
            }
        }
    }

    fn head(&self, code: &Code) -> String {
        let meta = |key: &str, name: &str, text: &str| {
            format!(r#"<meta {key}="{name}" content="{}">"#, escaped(text))
        };
        let mut lines = vec![
            format!("<title>{}</title>", escaped(self.title)),
            meta("name", "description", self.description),
            meta("property", "og:type", "website"),
            meta("property", "og:title", self.title),
            meta("property", "og:description", self.description),
        ];
        if let Place::Folder { parts, public_url } = self.place {
            let files: Vec<_> = parts.iter().map(|part| &*part.file).collect();
            let base = public_url.map_or(String::new(), |url| format!("{url}/"));
            lines.extend([
                meta("property", "og:image", &(base + &self.preview())),
                meta("name", "twitter:card", "summary_large_image"),
                format!("{FILE_LIST}{}\">", files.join(" ")),
            ]);
        }
        let scheme = if self.tone == Tone::Dark { "dark" } else { "light" };
        let land = self.tone.ground().land;
        lines.push(format!(
            "<style>\n{}:root {{ color-scheme: {scheme}; --land: {land}; }}\n</style>",
            code.sheets()
        ));
        lines.join("\n    ")
    }
}
