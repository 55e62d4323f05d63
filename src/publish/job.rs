//! Plans a publication, and writes it.

use pmtiles::TileType;
use serde_json::json;

use super::basemap::{self, NearbyStreets};
use super::code::Code;
use super::details::Details;
use super::form::Form;
use super::output::Output;
use super::page::{PREVIEW, PREVIEW_SIZE, Page, Place};
use super::pyramid::{Pyramid, TileSource};
use super::request::{Published, Request};
use super::typed_map::{OUTLINES, STREETS, TypedMap};
use super::{description, looks, records, warnings};
use crate::advice::MapType;
use crate::encode::gzip::Deflater;
use crate::export::pmtiles::{Header, write_archive};
use crate::export::{Error, Sink, source};
use crate::fonts::Fonts;
use crate::grid::{Bounds, LonLat, Zoom};
use crate::paths::is_named_as_file;
use crate::store::{self, Fault};
use crate::style::{self, Builtin, Needs, Streets};
use crate::{layers, picture};

/// Writes a publication, calling `progress(tiles_done, total)`. An earlier one is replaced only on success.
pub fn publish(
    request: &Request,
    fonts: &Fonts,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<Published, Error> {
    if Form::of(request) == Form::Folder && is_named_as_file(request.output) {
        let output = request.output.display();
        return Err(Error::Refused(format!(
            "{output}: `publish` cannot write this kind of file. End the name with .html, or with / for a folder"
        )));
    }
    let store = source::open(request.store, request.output)?;
    let refused = |why| Error::Refused(format!("{}: {why}", request.store.display()));
    let looks = looks::choose(request, &store.manifest).map_err(refused)?;
    let details = Details::named(request.columns, &store.manifest);
    let details =
        details.map_err(|why| Error::Refused(format!("--columns is not valid: {why}")))?;
    let maps = looks.into_iter().map(|options| TypedMap::new(request, &store, options, fonts));
    let mut job = Job {
        request,
        form: Form::of(request),
        fonts,
        maps: maps.collect::<Result<_, _>>()?,
        details,
    };
    let mut published = job.choose_details().map_err(|fault| job.blame(fault))?;

    if job.form == Form::Folder && !request.force {
        Output::check_folder(request.output).map_err(|fault| job.blame(fault))?;
    }
    let page = Output::page_of(request.output, job.form);
    let output = Output::begin(&page, job.form, request.force);
    let mut output = output.map_err(|fault| store::Error::new(&page, fault))?;
    let archives = job.write_tiles(&mut output, progress)?;
    job.link(&archives, &mut published).map_err(|fault| job.blame(fault))?;
    published.warnings = warnings::of(request, &job.maps[0]).map_err(|fault| job.blame(fault))?;
    job.write_page(output, published)
}

struct Job<'a> {
    request: &'a Request<'a>,
    form: Form,
    fonts: &'a Fonts,
    /// The first is the one that the page opens on.
    maps: Vec<TypedMap<'a>>,
    details: Details,
}

impl Job<'_> {
    fn blame(&self, fault: Fault) -> Error {
        Error::of_copy(self.request.store, self.request.output, fault)
    }

    fn has(&self, map_type: MapType) -> bool {
        self.maps.iter().any(|each| each.map_type() == map_type)
    }

    fn has_records(&self) -> bool {
        self.maps.iter().any(TypedMap::shows_points) && !self.details.columns.is_empty()
    }

    /// Narrows the details to what the page's types can show, and to what its form has room for.
    fn choose_details(&mut self) -> Result<Published, Fault> {
        let view = self.maps[0].rows.view();
        let manifest = &view.store.manifest;
        let name = |&number: &usize| manifest.columns[number].name.clone();
        let is_asked = self.request.columns.is_some();
        let mut drawn: Vec<_> = self.maps.iter().flat_map(TypedMap::drawn).collect();
        let has_counts =
            [MapType::Hexbin, MapType::Bubble, MapType::Areas].iter().any(|&kind| self.has(kind));
        let is_category =
            |number: &usize| has_counts && Some(name(number)) == manifest.roles.category;
        let asked: Vec<_> =
            self.details.columns.iter().map(name).chain(self.details.of_areas.clone()).collect();
        if self.has_records() {
            self.details.fit(&view, self.form, !is_asked, &drawn)?;
        } else {
            self.details.columns.retain(|number| is_asked && is_category(number));
        }
        if !self.has(MapType::Areas) {
            self.details.of_areas.clear();
        }
        if self.has(MapType::Shapes) {
            drawn.extend(manifest.roles.label.clone());
        }
        let kept: Vec<_> = self.details.columns.iter().map(name).collect();
        let is_unused =
            |own: &String| is_asked && !kept.contains(own) && !self.details.of_areas.contains(own);
        let [_, _, by_category @ ..] = layers::areas::PROPERTIES;
        let counts_categories = |each: &TypedMap| {
            let properties = each.marks(&self.details).needs.properties;
            !each.shows_points() && properties.iter().any(|own| by_category.contains(&&**own))
        };
        Ok(Published {
            files: 1,
            bytes: 0,
            types: Vec::new(),
            points: view.count()?,
            drawn,
            too_large: self.details.too_large.iter().map(name).collect(),
            unused: asked.into_iter().filter(is_unused).collect(),
            details: if self.has_records() { kept } else { Vec::new() },
            area_columns: self.details.of_areas.clone(),
            has_category_counts: has_counts && self.maps.iter().any(counts_categories),
            streets: None,
            lacks_context: self.request.basemap.is_none()
                && self.maps[0].map.camera().1 >= f64::from(style::basemap::FADE.1),
            warnings: Vec::new(),
        })
    }

    /// Each archive's name, and where its tiles come from.
    fn sources(&self) -> Vec<(&'static str, Box<dyn TileSource + '_>)> {
        let mut all: Vec<(_, Box<dyn TileSource>)> = Vec::new();
        for each in &self.maps {
            all.push((each.map_type().name(), Box::new(each.marks(&self.details))));
        }
        if let Some(outlines) = self.maps.iter().find_map(TypedMap::outlines) {
            all.push((OUTLINES, Box::new(outlines)));
        }
        if let Some((streets, path)) = self.request.basemap {
            let TypedMap { map, style, .. } = &self.maps[0];
            let [view, _] = description::bounds(map);
            let view_zoom = Zoom::clamped(map.camera().1 as u8);
            let needs = Needs::of(style, Streets::SOURCE);
            all.push((STREETS, Box::new(NearbyStreets { path, streets, needs, view, view_zoom })));
        }
        all
    }

    /// Plans every archive before it writes any, so that a file which would be too large is refused quickly.
    fn write_tiles(
        &self,
        output: &mut Output,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Result<Vec<(&'static str, Pyramid)>, Error> {
        let sources = self.sources();
        let blame = |source: &dyn TileSource, fault| {
            Error::of_copy(source.path(), self.request.output, fault)
        };
        let (mut archives, mut bytes) = (Vec::new(), self.details.bytes);
        for (name, source) in &sources {
            let pyramid = Pyramid::plan(&**source, self.form.aim(), |own| {
                self.form.check(bytes + own).is_err()
            });
            let pyramid = pyramid.map_err(|fault| blame(&**source, fault))?;
            bytes += pyramid.bytes;
            self.form.check(bytes)?;
            archives.push((*name, pyramid));
        }
        let total = archives.iter().map(|(_, pyramid)| pyramid.tiles.len() as u64).sum();
        let mut done = 0;
        let mut advance = |tiles| {
            done += tiles;
            progress(done, total);
        };
        for ((name, source), (_, pyramid)) in sources.iter().zip(&archives) {
            let header = header(name, source.kind(), pyramid.zooms);
            let write = |path: &_| pyramid.write(&**source, path, &header, &mut advance);
            output
                .add(&format!("{name}.pmtiles"), write)
                .map_err(|fault| blame(&**source, fault))?;
        }
        if self.has_records() {
            let header = header("records", TileType::Unknown, (Zoom::MIN, Zoom::MAX));
            let each =
                |sink: Sink| records::write(&self.maps[0].rows.view(), &self.details.columns, sink);
            output
                .add("records.pmtiles", |path| write_archive(path, &header, each))
                .map_err(|fault| self.blame(fault))?;
        }
        Ok(archives)
    }

    /// Points each style to the archives, and reports their zooms.
    fn link(
        &mut self,
        archives: &[(&str, Pyramid)],
        published: &mut Published,
    ) -> Result<(), Fault> {
        for (each, (own, pyramid)) in self.maps.iter_mut().zip(archives) {
            each.stop_at(pyramid.zooms.1, self.fonts)?;
            each.link(style::SOURCE, own, pyramid);
            published.types.push((each.map_type(), pyramid.zooms.1));
            for (name, pyramid) in archives {
                if *name == OUTLINES {
                    each.link(style::OUTLINE_SOURCE, name, pyramid);
                } else if *name == STREETS {
                    each.link(Streets::SOURCE, name, pyramid);
                    published.streets = Some(pyramid.zooms.1);
                }
            }
        }
        Ok(())
    }

    fn write_page(&self, mut output: Output, published: Published) -> Result<Published, Error> {
        let (first, code) = (&self.maps[0], Code::new());
        let streets = self.request.basemap.map(|(streets, _)| streets);
        let preview =
            description::preview(first, streets, PREVIEW_SIZE, self.fonts).map_err(|error| {
                match error {
                    picture::Error::Refused(flag, why) => {
                        Error::Refused(format!("--{flag} is not valid: {why}"))
                    }
                    picture::Error::Store(fault) => self.blame(fault),
                }
            })?;
        let is_folder = self.form == Form::Folder;
        // These parts are gzipped under a name that no host takes for an encoding. Many hosts compress nothing.
        let [_, bounds] = description::bounds(&first.map);
        let plain = Builtin::ALL.map(|builtin| {
            (builtin.file.replace(".geojson", ".bin"), basemap::plain(builtin, bounds))
        });
        for (name, text) in plain.into_iter().chain([("code.bin".to_owned(), code.modules())]) {
            output
                .add_bytes(&name, &Deflater::new(9).gzip(&text))
                .map_err(|fault| self.blame(fault))?;
        }
        if is_folder {
            output.add_bytes(PREVIEW, &preview).map_err(|fault| self.blame(fault))?;
        }
        self.form.check(output.bytes() + preview.len() as u64)?;

        let parts = &output.parts[..];
        let page = Page {
            title: &first.map.title,
            subtitle: &first.map.subtitle.join(". "),
            description: &description::summary(&first.map, published.points),
            credit: &description::credit(&first.map, streets),
            tone: first.map.options.tone,
            data: &description::data(
                &self.maps,
                &self.details,
                published.points,
                is_folder.then_some(parts),
            )
            .map_err(|fault| self.blame(fault))?,
            place: if is_folder {
                Place::Folder { parts, public_url: self.request.public_url }
            } else {
                Place::File { preview: &preview }
            },
        };
        let [before, after] = page.html(&code);
        let files = 1 + if is_folder { parts.len() } else { 0 };
        let bytes = output.finish([&before, &after]).map_err(|fault| self.blame(fault))?;
        Ok(Published { files, bytes, ..published })
    }
}

fn header(name: &str, kind: TileType, zooms: (Zoom, Zoom)) -> Header {
    let camera = (LonLat { lon: 0.0, lat: 0.0 }, zooms.0.get().into());
    Header { kind, zooms, bounds: Bounds::WORLD, camera, metadata: json!({ "name": name }) }
}
