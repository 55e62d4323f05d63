//! A map as every client is to draw it.

use std::ops::RangeInclusive;

use super::colouring::Colouring;
use super::legend::Legend;
use super::scale::Scale;
use super::sizes::{Bubbles, ScatterSizes};
use crate::advice::{Colour, MapType, Tone};
use crate::filter;
use crate::grid::{LonLat, Zoom};
use crate::layers::Figure;
use crate::store::{About, Fault, Manifest};
use crate::style::by::By;
use crate::style::options::Options;
use crate::style::palette::{self, OPACITY};
use crate::view::{Fitting, View};
use crate::words;

/// The share of its opacity that a mark keeps if its value rests on very few points.
pub const UNSURE_OPACITY: f64 = 0.35;

pub struct Resolved {
    pub about: About,
    /// The manifest at the options' granularity, with its figures fitted to the rows.
    pub manifest: Manifest,
    pub options: Options,
    pub colouring: Colouring,
    pub title: String,
    /// The lines under the title.
    pub subtitle: Vec<String>,
}

impl Resolved {
    /// Resolves a look for a view, which must be evaluating its variable. Scales are fitted only at `zooms`.
    pub fn new(view: &View, options: Options, zooms: RangeInclusive<Zoom>) -> Result<Self, Fault> {
        let manifest = view.fitted_manifest(&Self::fitting(&options, zooms.clone()))?;
        Self::with_manifest(view, manifest, options, zooms)
    }

    /// As [`Resolved::new`], for a file to share, which must reveal nothing of the rows that the view leaves out.
    /// `zooms` is given a manifest with the matches' own bounds.
    pub fn standalone(
        view: &View,
        options: Options,
        zooms: impl Fn(&Manifest) -> RangeInclusive<Zoom>,
    ) -> Result<Self, Fault> {
        let manifest = match view.subset() {
            Some(matches) => {
                matches.standalone_manifest(|framed| Self::fitting(&options, zooms(framed)))?
            }
            None => view.store.manifest.at(options.granularity),
        };
        let zooms = zooms(&manifest);
        Self::with_manifest(view, manifest, options, zooms)
    }

    /// What must be fitted in a manifest for these options.
    pub fn fitting(options: &Options, zooms: RangeInclusive<Zoom>) -> Fitting {
        // Where a variable gives the colours, only the sizes of circles still go by the points.
        let is_needed = options.by.variable().is_none()
            || matches!(options.map_type, MapType::Scatter | MapType::Bubble);
        let types = Vec::from_iter(is_needed.then_some(options.map_type));
        Fitting { types, zooms, granularity: options.granularity }
    }

    /// As [`Resolved::new`], with a manifest that has been fitted already.
    pub fn with_manifest(
        view: &View,
        manifest: Manifest,
        options: Options,
        zooms: RangeInclusive<Zoom>,
    ) -> Result<Self, Fault> {
        let mut colouring = Colouring::new(view, &manifest, &options, zooms)?;
        if options.map_type == MapType::Shapes {
            colouring.heading = match &manifest.roles.priority {
                Some(priority) => format!("Heavier type: higher mean {priority}"),
                None => "Heavier type: more points, and more of one kind".to_owned(),
            };
        }
        colouring.heading = options.look.get("legend").unwrap_or(colouring.heading);
        let (title, subtitle) = titles(view, &options);
        Ok(Self { about: view.store.about.clone(), manifest, options, colouring, title, subtitle })
    }

    /// The name of a style or a layer: the look's title, or else the map's own name.
    pub fn name(&self) -> String {
        self.options.look.get("title").unwrap_or_else(|| self.about.name.clone())
    }

    /// The middle of the first view, and its zoom.
    pub fn camera(&self) -> (LonLat, f64) {
        self.manifest.camera_for(self.options.bounds.unwrap_or(self.manifest.view))
    }

    /// The opacity of marks that usually have this one.
    pub fn opacity(&self, usual: f64) -> f64 {
        words::significant((usual * self.options.opacity).min(1.0), 4)
    }

    /// The opacity of circles, hexagons and areas.
    pub fn mark_opacity(&self) -> f64 {
        self.opacity(OPACITY)
    }

    /// The colour of text on a mark that looks like this.
    pub fn ink_on(&self, mark: Colour) -> Colour {
        let ground = self.options.tone.ground();
        if mark.contrast(ground.text) > mark.contrast(ground.land) {
            ground.text
        } else {
            ground.land
        }
    }

    /// The halo of text on a mark: the mark's colour, moved away from the ink's. The text then reads on a fill of
    /// middling lightness, and where it crosses into the next area.
    pub fn halo_on(&self, mark: Colour) -> Colour {
        let ground = self.options.tone.ground();
        mark.mix(if self.ink_on(mark) == ground.text { ground.land } else { ground.text }, 0.4)
    }

    /// The first zoom at which a window holds few enough areas to label them.
    pub fn first_labelled(&self) -> f64 {
        const NAMES_IN_A_WINDOW: f64 = 300.0;
        let count = self.manifest.areas().map_or(1.0, |plan| plan.count as f64);
        let zoom = self.manifest.camera().1 + (count / NAMES_IN_A_WINDOW).log2() / 2.0;
        zoom.floor().clamp(0.0, 22.0)
    }

    pub fn legend(&self) -> Legend {
        let Self { manifest, options, colouring, .. } = self;
        let key = |(zoom, scale): &(Zoom, Scale)| {
            let mut key = scale.key((*zoom).max(manifest.min_zoom));
            key.note = self.note(*zoom);
            let is_long = key.entries.len() > palette::of(options.tone).categories.len();
            if options.map_type == MapType::Shapes && (is_long || options.by == By::Points) {
                key.entries.clear();
            }
            key
        };
        let mut legend =
            Legend::by_zoom(&colouring.heading, colouring.scales.iter().map(key).collect());
        let grey = palette::of(options.tone).other;
        let bubbles = Bubbles::each_zoom(manifest);
        match options.map_type {
            MapType::Scatter => {
                legend.sizes = ScatterSizes::of(manifest).legend(grey).map(Box::new);
            }
            MapType::Bubble if options.by == By::Points => {
                bubbles.zip(&mut legend.zooms).for_each(|(bubbles, key)| bubbles.size_classes(key));
            }
            MapType::Bubble => {
                let keys = bubbles.map(|bubbles| bubbles.key(grey)).collect();
                legend.sizes = Some(Box::new(Legend::by_zoom("Points in a bubble", keys)));
            }
            _ => {}
        }
        let size_keys = legend.sizes.iter_mut().flat_map(|sizes| &mut sizes.zooms);
        for entry in legend.zooms.iter_mut().chain(size_keys).flat_map(|key| &mut key.entries) {
            entry.radius = entry.radius.map(|radius| radius * options.mark_size);
        }
        legend
    }

    /// What the legend of the scale that starts at `zoom` must say besides its colours.
    fn note(&self, zoom: Zoom) -> Option<String> {
        let options = &self.options;
        match options.map_type {
            MapType::Heatmap if options.by != By::Points => {
                Some("Fades where points are few".to_owned())
            }
            MapType::Dots if options.by.is_categorical() => {
                let hot = if options.tone == Tone::Dark { "Brighter" } else { "Darker" };
                Some(format!("{hot} where there are more"))
            }
            _ if self.colouring.unsure.as_ref()?.contains(&zoom) => {
                Some(format!("Faded: fewer than {} points", Figure::FEW))
            }
            _ => None,
        }
    }
}

/// A map's title, and the lines under it: the look's own, or else the description and the rows in words.
pub fn titles(view: &View, options: &Options) -> (String, Vec<String>) {
    let about = &view.store.about;
    let title = options.look.text("title").map_or_else(|| words::title(&about.name), str::to_owned);
    let own = options.look.text("subtitle").or(about.description.as_deref());
    let mut lines = Vec::from_iter(own.map(str::to_owned));
    if !options.is_subtitle_asked {
        lines.push(rows_in_words(view, options));
    }
    lines.retain(|line| !line.trim().is_empty());
    (title, lines)
}

fn rows_in_words(view: &View, options: &Options) -> String {
    let rows = view.filter_in_words();
    let Some(versus) = options.by.measure().and_then(|measure| measure.versus.as_deref()) else {
        return if rows.is_empty() { rows } else { format!("Where {rows}") };
    };
    let other = filter::text_in_words(versus, &view.store.manifest.stored_columns());
    let own = if rows.is_empty() { "All the points".to_owned() } else { format!("Where {rows}") };
    let other =
        if other.is_empty() { "all the points".to_owned() } else { format!("where {other}") };
    format!("{own}, compared with {other}")
}
