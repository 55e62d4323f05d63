//! Glyphs for map labels: signed distance fields, 256 code points at a time, in the Protocol
//! Buffers format that MapLibre and Mapbox GL read.

mod coverage;
mod glyph;
mod typeset;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use skrifa::charmap::Charmap;
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider};

use crate::paths::has_extension;
use crate::{varint, words};

pub use typeset::{Bytes, FontId, Glyph, Line, Typesetter};

/// The embedded font's name and `wght` axis value for each of the eight weights of shape labels.
/// The first two are a little heavier than their names, or a distance field would lose their strokes.
pub const WEIGHTS: [(&str, f32); 8] = [
    ("Inter ExtraLight", 280.0),
    ("Inter Light", 340.0),
    ("Inter Regular", 400.0),
    ("Inter Medium", 500.0),
    ("Inter SemiBold", 600.0),
    ("Inter Bold", 700.0),
    ("Inter ExtraBold", 800.0),
    ("Inter Black", 900.0),
];

/// The embedded font, and where it is served from.
pub const EMBEDDED: &[u8] = damascene_fonts_inter::INTER_VARIABLE;
pub const EMBEDDED_PATH: &str = "/fonts/Inter.ttf";

const REGULAR: f32 = 400.0;
const EXTENSIONS: [&str; 3] = ["ttf", "otf", "ttc"];

#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct Error {
    path: PathBuf,
    problem: String,
}

struct Face {
    /// The family and style, in lower case with no spaces, such as `notosansbold`.
    name: String,
    bytes: Bytes,
}

pub struct Fonts {
    /// The embedded font, then the user's, then a fallback for clients that cannot use local fonts.
    faces: Vec<Face>,
    /// The Unicode ranges that neither the embedded font nor the user's fonts cover.
    pub gaps: Vec<String>,
}

/// The face and weight that a font stack resolves to. Any number of stacks share a few choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResolvedFont {
    first_face: usize,
    weight: u16,
}

impl Fonts {
    /// `paths` are font files, or folders of them.
    pub fn load(paths: &[PathBuf]) -> Result<Self, Error> {
        let mut faces = vec![Face { name: String::new(), bytes: Arc::new(EMBEDDED) }];
        for path in paths {
            let mut files = vec![path.clone()];
            if let Ok(entries) = path.read_dir() {
                let is_font = |file: &PathBuf| has_extension(file, &EXTENSIONS);
                files = entries.flatten().map(|entry| entry.path()).filter(is_font).collect();
                files.sort();
            }
            for file in files {
                faces.push(Face::read(&file).map_err(|problem| Error { path: file, problem })?);
            }
        }
        let fonts: Vec<_> =
            faces.iter().filter_map(Face::font).map(|font| font.charmap()).collect();
        let gaps = coverage::gaps(fonts.iter().flat_map(Charmap::mappings).map(|(code, _)| code));
        // This fallback font adds Hebrew, Arabic, Armenian and Georgian.
        let bytes: Bytes = Arc::new(dejavu::sans::regular());
        faces.push(Face { name: "dejavusansbook".to_owned(), bytes });
        Ok(Self { faces, gaps })
    }

    /// The font files, in the order in which they are searched for a character.
    pub fn files(&self) -> Vec<Bytes> {
        self.faces.iter().map(|face| Arc::clone(&face.bytes)).collect()
    }

    /// Resolves a font stack. One that names no loaded font gets the embedded font, in the weight that its
    /// first name suggests, so that a style written for other fonts still has labels.
    pub fn choose(&self, stack: &str) -> ResolvedFont {
        let names: Vec<String> = stack.split(',').map(words::plain).collect();
        let known = |name: &String| {
            let users = self.faces.iter().position(|face| face.name == *name);
            users.or(name.starts_with("inter").then_some(0))
        };
        let styles =
            WEIGHTS.iter().map(|&(name, weight)| (words::plain(&name["Inter".len()..]), weight));
        let style = styles
            .filter(|(style, _)| names[0].contains(style))
            .max_by_key(|(style, _)| style.len());
        ResolvedFont {
            first_face: names.iter().find_map(known).unwrap_or(0),
            weight: style.map_or(REGULAR, |style| style.1) as u16,
        }
    }

    /// Encodes the 256 glyphs from code point `256 × page`, each from the first font that has it. A glyph
    /// that no font has is left out, and clients draw the rest of the label.
    pub fn glyphs(&self, choice: ResolvedFont, page: u16) -> Vec<u8> {
        let faces = std::iter::once(&self.faces[choice.first_face]).chain(&self.faces);
        let fonts: Vec<_> = faces.filter_map(Face::font).collect();
        let fonts: Vec<_> =
            fonts.iter().map(|font| glyph::Renderer::new(font, choice.weight.into())).collect();
        let first = u32::from(page) * 256;

        let mut stack = vec![1 << 3 | 2];
        varint::put_bytes(&mut stack, b"Stipple");
        stack.push(2 << 3 | 2);
        varint::put_bytes(&mut stack, format!("{first}-{}", first + 255).as_bytes());
        let render = |code: u32| fonts.iter().find_map(|font| font.render(code));
        for glyph in (first..first + 256).filter_map(render) {
            stack.push(3 << 3 | 2);
            varint::put_bytes(&mut stack, &glyph);
        }
        let mut message = vec![1 << 3 | 2];
        varint::put_bytes(&mut message, &stack);
        message
    }
}

impl Face {
    fn font(&self) -> Option<FontRef<'_>> {
        FontRef::from_index((*self.bytes).as_ref(), 0).ok()
    }

    fn read(path: &Path) -> Result<Self, String> {
        let bytes = std::fs::read(path)
            .map_err(|cause| format!("cannot read it: {cause}. Check the path"))?;
        let font = FontRef::from_index(&bytes, 0).ok().filter(|font| font.charmap().has_map());
        let font =
            font.ok_or("it is not a TrueType or OpenType font. Give a .ttf, .otf or .ttc file")?;
        let part = |id| {
            let name = font.localized_strings(id).english_or_first();
            name.map_or(String::new(), |name| name.to_string())
        };
        let name = words::plain(&(part(StringId::FAMILY_NAME) + &part(StringId::SUBFAMILY_NAME)));
        Ok(Self { name, bytes: Arc::new(bytes) })
    }
}
