//! What a raster tile shows and in which colours, as its URL says it.

use std::fmt;
use std::str::FromStr;

use super::palette;
use super::ramp::Ramp;
use crate::advice::{Colour, Tone};
use crate::grid::{Resolution, TileId};
use crate::layers::{Colours, RasterStyle, Smoothing, density, dots};
use crate::store::{Fault, Manifest};
use crate::view::TileReader;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Raster {
    /// Written `inferno` or `inferno:finer`.
    Density(Ramp, Smoothing),
    /// Written `dots`, `dots:dark` or `dots:dark:inferno`. The tone defaults to the map's. With no ramp, dots
    /// are coloured by category, if there are categories.
    Dots(Option<Tone>, Option<Ramp>),
}

impl Default for Raster {
    fn default() -> Self {
        Self::Density(Ramp::default(), Smoothing::Usual)
    }
}

impl Raster {
    /// The name of the layer that the raster is drawn from.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Density(..) => density::NAME,
            Self::Dots(..) => dots::NAME,
        }
    }

    /// Draws a tile as a PNG, or returns `None` if no point is near it.
    pub fn draw(
        self,
        tiles: &mut TileReader,
        manifest: &Manifest,
        tile: TileId,
        resolution: Resolution,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let usual = RasterStyle { resolution, ..RasterStyle::default() };
        let (style, ramp) = match self {
            Self::Density(ramp, smoothing) => (RasterStyle { smoothing, ..usual }, ramp),
            Self::Dots(tone, ramp) => {
                (RasterStyle { colours: colours(manifest, tone, ramp), ..usual }, Ramp::default())
            }
        };
        tiles.raster(self.needs(), tile, &style, &|| ramp.palette())
    }
}

fn colours(manifest: &Manifest, tone: Option<Tone>, ramp: Option<Ramp>) -> Colours {
    let (tone, colour) = manifest.overrides.tone_and_colour(tone, &manifest.advice);
    if ramp.is_none() && !manifest.categories.is_empty() {
        let palette = palette::of(tone);
        let own = |(_, index)| palette.categories.get(index).copied();
        let mut by_code: Vec<Option<Colour>> = manifest.categories_in_palette().map(own).collect();
        // Codes past the end have the colour of the rest, and cost nothing to count.
        by_code.truncate(by_code.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        let by_code = std::iter::once(None).chain(by_code).map(|own| own.unwrap_or(palette.other));
        return category_colours(by_code, tone);
    }
    count_colours(ramp.unwrap_or(Ramp::made_from(colour, tone)))
}

/// The colours of dots that have these colours by their codes.
pub(super) fn category_colours(by_code: impl IntoIterator<Item = Colour>, tone: Tone) -> Colours {
    let by_code = by_code.into_iter().map(|colour| colour.0).collect();
    Colours::Categories { by_code, hot: tone.ground().text.0 }
}

pub(super) fn count_colours(ramp: Ramp) -> Colours {
    Colours::Ramp(ramp.classes(dots::SHADES).map(|colour| colour.0).collect())
}

impl FromStr for Raster {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut parts = text.splitn(3, ':');
        match (parts.next().unwrap_or_default(), parts.next(), parts.next()) {
            (dots::NAME, tone, ramp) => {
                Ok(Self::Dots(tone.map(str::parse).transpose()?, ramp.map(str::parse).transpose()?))
            }
            (ramp, step, None) => {
                Ok(Self::Density(ramp.parse()?, step.unwrap_or("usual").parse()?))
            }
            _ => Err("after a ramp comes only `:finer` or `:coarser`".to_owned()),
        }
    }
}

impl fmt::Display for Raster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Density(ramp, Smoothing::Usual) => ramp.fmt(f),
            Self::Density(ramp, smoothing) => write!(f, "{ramp}:{}", smoothing.name()),
            Self::Dots(None, _) => f.write_str(dots::NAME),
            Self::Dots(Some(tone), None) => write!(f, "{}:{}", dots::NAME, tone.name()),
            Self::Dots(Some(tone), Some(ramp)) => {
                write!(f, "{}:{}:{ramp}", dots::NAME, tone.name())
            }
        }
    }
}
