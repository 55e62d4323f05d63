//! A look that has been checked against a map, with the map's defaults for what it leaves out.

use super::by::By;
use super::choices::Choices;
use super::look::{Breaks, Look, NamedColours, Refusal};
use super::ramp::Ramp;
use super::raster::Raster;
use crate::advice::{Colour, MapType, Tone};
use crate::grid::{Bounds, Resolution};
use crate::layers::hexbins::{self, Width};
use crate::layers::{Smoothing, points};
use crate::measure::{Change, Measure, Quantity, Variable};
use crate::store::{Granularity, Manifest};
use crate::words;

/// The keys that are written for one variable, and would mislead beside another.
const OF_ONE_VARIABLE: [&str; 2] = ["breaks", "legend"];

/// What a look is for. Each has its own defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Client {
    Web,
    /// A desktop GIS. It defaults to the light tone, as a new canvas is white, and to the points themselves.
    Desktop,
    /// A preview or an export. These keep the stored hexagons, which are quick to draw.
    Stored,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub map_type: MapType,
    pub by: By,
    /// `None` for whichever classes suit the values.
    pub breaks: Option<Breaks>,
    pub tone: Tone,
    /// The colour of marks that have no category.
    pub colour: Colour,
    pub colours: NamedColours,
    pub ramp: Ramp,
    pub mark_size: f64,
    pub opacity: f64,
    /// The manifest used with these options must be [at](crate::store::Manifest::at) this granularity.
    pub granularity: Granularity,
    /// The resolution of raster tiles.
    pub resolution: Resolution,
    /// Whether to draw the outlines of the map's areas, if it has any, with the other map types.
    pub has_outlines: bool,
    pub bounds: Option<Bounds>,
    /// The keys in force, whether they were asked for or are the map's defaults.
    pub look: Look,
    /// Whether the subtitle was asked for along with the rows, and so can be trusted to describe them.
    pub is_subtitle_asked: bool,
}

impl Options {
    /// Checks a look, and lays it over the map's own. With no `type`, it takes the best one that can show it.
    pub fn new(asked: &Look, manifest: &Manifest, client: Client) -> Result<Self, Refusal> {
        let types =
            asked.get("type").map_or_else(|| likely_types(manifest, client), |own| vec![own]);
        let defaults = Look::stored(manifest);
        let whole = |&map_type: &MapType| {
            Self::exactly(&merged(asked, &defaults), manifest, map_type, client)
        };
        let fitting = |&map_type: &MapType| {
            Self::as_far_as_they_fit(asked, defaults.clone(), manifest, map_type, client)
        };
        // Where no type was asked for, a fault that no other type would mend is the one to report.
        let attempts =
            types.iter().flat_map(whole).map(Ok).take(1).chain(types.iter().map(fitting));
        let mut options = attempts
            .min_by_key(|attempt| attempt.as_ref().err().map(|refusal| refusal.is_of_type))
            .unwrap_or_else(|| Err(Refusal::new("type", "this map has none")))?;
        check_categories(asked, &options, manifest)?;
        options.is_subtitle_asked = asked.text("subtitle").is_some();
        Ok(options)
    }

    /// As [`Options::new`], for flags. Among those, a ramp alone makes dots show counts and not categories.
    pub fn of_command(asked: &Look, manifest: &Manifest, client: Client) -> Result<Self, Refusal> {
        let options = Self::new(asked, manifest, client)?;
        let is_usual = options.by == By::Category && !asked.has("by") && !asked.has("colours");
        if options.map_type == MapType::Dots && is_usual && asked.has("ramp") {
            return Self::new(
                &asked.clone().with("type", "dots").with("by", "count"),
                manifest,
                client,
            );
        }
        Ok(options)
    }

    /// As [`Options::of_command`], for a command that draws the map as the explorer does, and so needs its layer.
    pub fn to_draw(look: &Look, manifest: &Manifest) -> Result<Self, String> {
        let options = Self::of_command(look, manifest, Client::Web).map_err(|why| why.of_flag())?;
        if !manifest.has(options.map_type.needs()) {
            let types = words::list(Choices::of(manifest).types().into_iter().map(MapType::name));
            let layer = options.map_type.is_built_with();
            return Err(format!("it was built without the {layer} layer. Its types are {types}"));
        }
        Ok(options)
    }

    /// The options of another map type, with as much of this look as that type can show.
    pub fn as_type(&self, map_type: MapType, manifest: &Manifest, client: Client) -> Self {
        let look = self.look.clone().with("tone", self.tone.name());
        match Self::as_far_as_they_fit(&Look::default(), look, manifest, map_type, client) {
            Ok(other) if map_type != self.map_type => Self {
                resolution: self.resolution,
                is_subtitle_asked: self.is_subtitle_asked,
                ..other
            },
            _ => self.clone(),
        }
    }

    /// Drops each of `defaults` that does not fit the map type or what was asked for.
    fn as_far_as_they_fit(
        asked: &Look,
        mut defaults: Look,
        manifest: &Manifest,
        map_type: MapType,
        client: Client,
    ) -> Result<Self, Refusal> {
        loop {
            match Self::exactly(&merged(asked, &defaults), manifest, map_type, client) {
                Err(Refusal { key, .. }) if asked.text(key).is_none() && defaults.has(key) => {
                    let stale =
                        if Look::VARIABLE.contains(&key) { &OF_ONE_VARIABLE[..] } else { &[] };
                    defaults = defaults.without(&[key]).without(stale);
                }
                outcome => return outcome,
            }
        }
    }

    /// The options of just these keys, with none of the map's `[look]`.
    fn exactly(
        look: &Look,
        manifest: &Manifest,
        map_type: MapType,
        client: Client,
    ) -> Result<Self, Refusal> {
        let by = By::new(look, manifest, map_type)?;
        let tone = look.get("tone").or((client == Client::Desktop).then_some(Tone::Light));
        let (tone, colour) = manifest.overrides.tone_and_colour(tone, &manifest.advice);
        let colour = look.get("colour").unwrap_or(colour);
        let is_change = look.has("versus");
        let usual_ramp =
            if is_change { Ramp::diverging(tone) } else { Ramp::made_from(colour, tone) };
        let ramp = look.get("ramp").unwrap_or(usual_ramp);
        if is_change && !ramp.is_diverging() {
            let names = words::list(Ramp::diverging_names());
            return Err(Refusal::new("ramp", format!("a change needs a diverging ramp: {names}")));
        }
        if look.has("breaks") && (by.variable().is_none() || by.is_categorical()) {
            let why = "it needs numbers to put in classes. Give `by` a numeric column or a measure";
            return Err(Refusal::new("breaks", why));
        }
        if look.has("colours") && !by.is_categorical() {
            let why = "it needs marks that are coloured by names. Give `by` `category` or a column of text";
            return Err(Refusal::new("colours", why));
        }
        let mark_size = look.get("mark_size").unwrap_or(1.0);
        Ok(Self {
            map_type,
            by,
            breaks: look.get("breaks"),
            tone,
            colour,
            colours: look.get("colours").unwrap_or_default(),
            ramp,
            mark_size,
            opacity: look.get("opacity").unwrap_or(1.0),
            granularity: granularity(look, manifest, map_type, client),
            resolution: Resolution::Single,
            has_outlines: look.get("outlines").unwrap_or(true),
            bounds: look.get("bbox"),
            look: look.clone(),
            is_subtitle_asked: false,
        })
    }

    /// The options of a raster tile, whose URL has these keys and names this raster.
    pub fn of_raster(keys: &Look, raster: Raster, manifest: &Manifest) -> Result<Self, Refusal> {
        let (map_type, look) = match raster {
            // A URL that names no ramp has the default one, which does not suit a change.
            Raster::Density(ramp, smoothing) => {
                let look = keys.clone().with("bandwidth", smoothing.name());
                let is_named = ramp != Ramp::default() || !keys.has("versus");
                (
                    MapType::Heatmap,
                    if is_named { look.with("ramp", ramp.to_string()) } else { look },
                )
            }
            Raster::Dots(tone, ramp) => {
                let mut named = Look::default().with("tone", tone.map_or("", Tone::name));
                if let Some(ramp) = ramp {
                    named = named.with("ramp", ramp.to_string()).with("by", "count");
                }
                (MapType::Dots, keys.over(&named))
            }
        };
        Self::exactly(&look, manifest, map_type, Client::Stored)
    }

    /// The raster that this map type shows, or `None` if it is drawn from vector tiles.
    pub fn raster(&self) -> Option<Raster> {
        let ramp = (!self.by.is_categorical()).then_some(self.ramp);
        match self.map_type {
            MapType::Heatmap => Some(Raster::Density(self.ramp, self.granularity.smoothing)),
            MapType::Dots => Some(Raster::Dots(Some(self.tone), ramp)),
            _ => None,
        }
    }

    /// The keys that the tiles' URL must hold. There are none if the map's usual tiles will do.
    pub fn of_tiles(&self) -> Look {
        let mut look = self.look.only(&Look::VARIABLE);
        match self.by.variable() {
            Some(Variable::Column(found))
                if self.map_type == MapType::Dots || found.zone().is_some() =>
            {
                look = look.with("by", format!("\"{}\"", found.column.name));
            }
            Some(Variable::Measure(measure)) => match measure.quantity {
                Quantity::Count => look = look.with("by", "count"),
                Quantity::Density => look = look.with("by", "density"),
                _ => {}
            },
            _ => look = Look::default(),
        }
        let painted: &[&str] = match self.map_type {
            MapType::Dots => &["breaks", "colours", "mark_size"],
            MapType::Heatmap => &["breaks"],
            MapType::Bubble if self.look.expands() => &["expand"],
            _ => &[],
        };
        look.over(&self.look.only(painted))
    }

    /// The measure that gives a table its `value`: the look's, or else what usually colours the map type.
    pub fn measure_of_table(&self) -> Variable {
        let quantity =
            if self.map_type == MapType::Areas { Quantity::Density } else { Quantity::Count };
        let usual = Measure { quantity, per: None, versus: None, change: Change::default() };
        self.by.variable().cloned().unwrap_or(Variable::Measure(Box::new(usual)))
    }
}

/// The asked keys over the defaults. Defaults that were written for another variable are left out.
fn merged(asked: &Look, defaults: &Look) -> Look {
    let all = asked.over(defaults);
    if all.only(&Look::VARIABLE) == defaults.only(&Look::VARIABLE) {
        return all;
    }
    asked.over(&defaults.clone().without(&OF_ONE_VARIABLE))
}

/// The map's types, best first. Hexagons come next after the best, since they show a measure most plainly.
fn likely_types(manifest: &Manifest, client: Client) -> Vec<MapType> {
    let mut types = Choices::of(manifest).types();
    let best = types.first().copied();
    types
        .sort_by_key(|&kind| (Some(kind) != best, kind != MapType::Areas, kind != MapType::Hexbin));
    let has_own_look = !Look::stored(manifest).only(&Look::VARIABLE).is_empty();
    if client == Client::Desktop && !has_own_look {
        types.sort_by_key(|kind| {
            (kind.main_layer() != Some(points::NAME), kind.main_layer().is_none())
        });
    }
    types
}

/// `mark_size` changes the hexagons' width and the heatmap's bandwidth, in powers of two, unless they are given.
fn granularity(look: &Look, manifest: &Manifest, map_type: MapType, client: Client) -> Granularity {
    let doublings = (1.6 * look.get::<f64>("mark_size").unwrap_or(1.0).log2()).round() as i32;
    let advised = (client != Client::Stored).then(|| manifest.advised_width(map_type)).flatten();
    let mut width = advised.unwrap_or(manifest.hexagon());
    if map_type == MapType::Hexbin {
        let place = width.doublings().saturating_add_signed(doublings) as usize;
        width = Width::ALL[place.min(Width::ALL.len() - 1)];
    }
    let smoothing = match doublings {
        ..=-1 if map_type == MapType::Heatmap => Smoothing::Finer,
        1.. if map_type == MapType::Heatmap => Smoothing::Coarser,
        _ => Smoothing::Usual,
    };
    let width = look.get("hexagon").unwrap_or(width);
    Granularity {
        hexagon: (manifest.has(hexbins::NAME) && width != manifest.hexagon()).then_some(width),
        smoothing: look.get("bandwidth").unwrap_or(smoothing),
    }
}

/// Refuses a colour that is asked for a category which the map is known not to have.
fn check_categories(asked: &Look, options: &Options, manifest: &Manifest) -> Result<(), Refusal> {
    let are_all_listed = manifest.category_count == manifest.categories.len() as u64;
    let names = || manifest.categories.iter().map(|category| &*category.name);
    let given = asked.get::<NamedColours>("colours").unwrap_or_default();
    match given.0.iter().find(|(name, _)| names().all(|known| known != name)) {
        Some((name, _)) if are_all_listed && options.by == By::Category => {
            let hint = words::nearest(name, names()).map_or_else(
                || format!("The categories are {}", words::list(names())),
                |near| format!("Did you mean `{}`?", words::excerpt(near)),
            );
            let name = words::excerpt(name);
            Err(Refusal::new("colours", format!("no point has the category `{name}`. {hint}")))
        }
        _ => Ok(()),
    }
}
