//! Colour ramps: well-known ones, ones made from a colour, and diverging ones for a change.

use std::fmt;
use std::str::FromStr;

use crate::advice::{Colour, Lch, Tone};
use crate::encode::png::Palette;
use crate::words;

const NAMED: [(&str, colorous::Gradient); 14] = [
    ("inferno", colorous::INFERNO),
    ("magma", colorous::MAGMA),
    ("plasma", colorous::PLASMA),
    ("viridis", colorous::VIRIDIS),
    ("cividis", colorous::CIVIDIS),
    ("turbo", colorous::TURBO),
    ("blues", colorous::BLUES),
    ("greens", colorous::GREENS),
    ("greys", colorous::GREYS),
    ("oranges", colorous::ORANGES),
    ("purples", colorous::PURPLES),
    ("reds", colorous::REDS),
    ("ylorrd", colorous::YELLOW_ORANGE_RED),
    ("ylgnbu", colorous::YELLOW_GREEN_BLUE),
];
/// Ramps whose middle is neutral, and stands for no change.
const DIVERGING: [(&str, colorous::Gradient); 7] = [
    ("rdbu", colorous::RED_BLUE),
    ("rdylbu", colorous::RED_YELLOW_BLUE),
    ("brbg", colorous::BROWN_GREEN),
    ("piyg", colorous::PINK_GREEN),
    ("prgn", colorous::PURPLE_GREEN),
    ("puor", colorous::PURPLE_ORANGE),
    ("spectral", colorous::SPECTRAL),
];
/// The name of the usual diverging ramp, which is followed by `-on-` and a tone.
const CHANGE: &str = "change";
/// That ramp's hues for a fall and for a rise, and its lightness at the middle and at the ends.
const CHANGE_HUES: [f64; 2] = [262.0, 42.0];
const CHANGE_ON_DARK: [f64; 2] = [28.0, 76.0];
const CHANGE_ON_LIGHT: [f64; 2] = [91.0, 36.0];
const REVERSED: &str = "_r";

/// The first part of a gradient is nearly the basemap's own colour, so ramps start past it.
const START: f64 = 0.12;
/// The ramp position of the lowest of many receding classes: faint, but still distinct from the basemap.
const FAINTEST: f64 = 0.06;

/// Density fades in from transparent over this share of its scale.
const FADE: f64 = 0.22;

/// The lightness of a generated ramp at its start, where it first has a contrast of 3:1, and at its end.
const ON_DARK: [f64; 3] = [16.0, 48.0, 97.0];
const ON_LIGHT: [f64; 3] = [90.0, 49.0, 12.0];
/// The most that the hue turns, in degrees, for each unit of lightness lost.
const TURN: f64 = 2.6;
const YELLOW: f64 = 100.0;
const VIOLET: f64 = 290.0;
const MOST_CHROMA: f64 = 68.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Gradient {
    Named(usize),
    Made { colour: Colour, on_dark: bool },
    Diverging(usize),
    Change { on_dark: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ramp {
    gradient: Gradient,
    reversed: bool,
}

impl Default for Ramp {
    fn default() -> Self {
        Self { gradient: Gradient::Named(0), reversed: false }
    }
}

impl Ramp {
    /// A ramp through the colour's hue, whose lightness moves steadily away from the basemap's.
    pub fn made_from(colour: Colour, tone: Tone) -> Self {
        Self { gradient: Gradient::Made { colour, on_dark: tone == Tone::Dark }, reversed: false }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|ramp| ramp.0)
    }

    /// The usual ramp for a change: blue for a fall and red for a rise, with a middle that recedes.
    pub fn diverging(tone: Tone) -> Self {
        Self { gradient: Gradient::Change { on_dark: tone == Tone::Dark }, reversed: false }
    }

    pub fn is_diverging(self) -> bool {
        matches!(self.gradient, Gradient::Diverging(_) | Gradient::Change { .. })
    }

    pub fn diverging_names() -> impl Iterator<Item = &'static str> {
        DIVERGING.iter().map(|ramp| ramp.0)
    }

    /// The named diverging ramps, each followed by its reverse.
    pub fn all_diverging() -> impl Iterator<Item = Self> {
        (0..DIVERGING.len()).flat_map(|index| {
            [false, true].map(|reversed| Self { gradient: Gradient::Diverging(index), reversed })
        })
    }

    /// The named ramps that do not diverge, each followed by its reverse. The default comes first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..NAMED.len()).flat_map(|index| {
            [false, true].map(|reversed| Self { gradient: Gradient::Named(index), reversed })
        })
    }

    /// Colours for `count` classes of solid marks, which must all stand out from the basemap.
    pub fn classes(self, count: usize) -> impl Iterator<Item = Colour> {
        self.classes_from(self.first_visible(), count)
    }

    /// Colours for `count` classes of marks that tile the map. The lowest classes fade into the basemap, but
    /// less so with only a few classes, when the lowest has most of the marks.
    pub fn receding_classes(self, count: usize) -> impl Iterator<Item = Colour> {
        let share = (count.saturating_sub(2) as f64 / 3.0).min(1.0);
        self.classes_from(self.first_visible() * (1.0 - share) + FAINTEST * share, count)
    }

    /// The first position on the ramp that has a contrast of 3:1 with the basemap.
    fn first_visible(self) -> f64 {
        let Gradient::Made { on_dark, .. } = self.gradient else { return 0.2 };
        let [start, visible, end] = if on_dark { ON_DARK } else { ON_LIGHT };
        (visible - start) / (end - start)
    }

    fn classes_from(self, first: f64, count: usize) -> impl Iterator<Item = Colour> {
        let first = if self.is_diverging() { 0.02 } else { first };
        let along =
            move |class: usize| if count > 1 { class as f64 / (count - 1) as f64 } else { 0.6 };
        (0..count).map(move |class| self.colour(first + (0.98 - first) * along(class)))
    }

    /// The colours of a density tile. Index 0 is transparent.
    pub fn palette(self) -> Palette {
        std::array::from_fn(|index| {
            let position = index as f64 / 255.0;
            let Colour([r, g, b]) = self.colour(position);
            let faded = (1.0 - position / FADE).max(0.0);
            [r, g, b, (240.0 * (1.0 - faded * faded)).round() as u8]
        })
    }

    /// The colour at a position from 0 to 1.
    pub fn colour(self, position: f64) -> Colour {
        let turned = |along: f64| if self.reversed { 1.0 - along } else { along };
        match self.gradient {
            Gradient::Named(index) => Colour(
                NAMED[index].1.eval_continuous(turned(START + (1.0 - START) * position)).as_array(),
            ),
            Gradient::Made { colour, on_dark } => {
                let ([start, _, end], own) =
                    (if on_dark { ON_DARK } else { ON_LIGHT }, colour.lch());
                let lightness = start + (end - start) * turned(position);
                let (chroma, hue) = (own.chroma.min(MOST_CHROMA), hue_at(lightness, own));
                Lch { lightness, chroma, hue }.colour()
            }
            // The ends of these ramps are nearly black, and hard to tell apart.
            Gradient::Diverging(index) => Colour(
                DIVERGING[index].1.eval_continuous(turned(0.08 + 0.84 * position)).as_array(),
            ),
            Gradient::Change { on_dark } => {
                let [middle, end] = if on_dark { CHANGE_ON_DARK } else { CHANGE_ON_LIGHT };
                let away = 2.0 * turned(position) - 1.0;
                let hue = CHANGE_HUES[usize::from(away > 0.0)];
                let chroma = 62.0 * away.abs().powf(0.8);
                Lch { lightness: middle + (end - middle) * away.abs(), chroma, hue }.colour()
            }
        }
    }
}

/// The hue at a lightness. As in daylight, it turns towards violet when darker and yellow when lighter.
fn hue_at(lightness: f64, own: Lch) -> f64 {
    let towards = |goal: f64| (goal - own.hue + 180.0).rem_euclid(360.0) - 180.0;
    let change = lightness - own.lightness;
    if change > 0.0 {
        // Squared so that the hue turns late, because a yellow that is not yet light looks olive.
        own.hue + towards(YELLOW) * (change / (100.0 - own.lightness)).powi(2)
    } else {
        own.hue + towards(VIOLET).clamp(TURN * change, -TURN * change)
    }
}

impl FromStr for Ramp {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.strip_suffix(REVERSED).unwrap_or(text);
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        let diverging = || Self::diverging_names().position(is_it).map(Gradient::Diverging);
        let listed = Self::names().position(is_it).map(Gradient::Named).or_else(diverging);
        let from_colour = || {
            let made = match name.split_once("-on-")? {
                (CHANGE, tone) => Self::diverging(tone.parse().ok()?),
                (colour, tone) => Self::made_from(colour.parse().ok()?, tone.parse().ok()?),
            };
            Some(made.gradient)
        };
        let unknown = || {
            let names = words::list(Self::names().chain(Self::diverging_names()));
            format!(
                "the ramps are {names}, and any such as `ff8800-on-dark`; add `{REVERSED}` to reverse one"
            )
        };
        let gradient = listed.or_else(from_colour).ok_or_else(unknown)?;
        Ok(Self { gradient, reversed: name != text })
    }
}

impl fmt::Display for Ramp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tone = |on_dark| if on_dark { "dark" } else { "light" };
        match self.gradient {
            Gradient::Named(index) => f.write_str(NAMED[index].0)?,
            Gradient::Diverging(index) => f.write_str(DIVERGING[index].0)?,
            Gradient::Made { colour, on_dark } => {
                write!(f, "{}-on-{}", &colour.to_string()[1..], tone(on_dark))?;
            }
            Gradient::Change { on_dark } => write!(f, "{CHANGE}-on-{}", tone(on_dark))?,
        }
        f.write_str(if self.reversed { REVERSED } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advice::advised;
    use crate::style::palette;

    /// Each linear channel's share of perceived luminance: in normal vision, and in Machado's models of
    /// protanopia and deuteranopia.
    const EYES: [[f64; 3]; 3] =
        [[0.2126, 0.7152, 0.0722], [0.1140, 0.7827, 0.1033], [0.2775, 0.6670, 0.0555]];

    #[test]
    fn advised_ramps_change_steadily_in_lightness_for_every_eye() {
        for (tone, advised) in
            Tone::ALL.into_iter().flat_map(|tone| advised(tone).iter().map(move |one| (tone, one)))
        {
            let ramp = Ramp::made_from(advised.colour, tone);
            assert_eq!(ramp.to_string().parse(), Ok(ramp));
            for eye in EYES {
                let seen = |colour: Colour| {
                    colour.linear().iter().zip(eye).map(|(a, b)| a * b).sum::<f64>().cbrt() * 116.0
                };
                let whole = (0..=8).map(|step| ramp.colour(f64::from(step) / 8.0)).collect();
                for colours in [whole, ramp.classes(7).collect::<Vec<_>>()] {
                    let steps = colours.windows(2).map(|pair| seen(pair[1]) - seen(pair[0]));
                    let least = steps
                        .map(|step| if tone == Tone::Dark { step } else { -step })
                        .fold(f64::MAX, f64::min);
                    assert!(least > 2.5, "{ramp} has a step of {least}");
                }
            }
        }
    }

    #[test]
    fn the_lowest_hexagons_recede_and_the_upper_ones_stand_out() {
        for tone in Tone::ALL {
            let land = tone.ground().land;
            for one in advised(tone) {
                let classes = Ramp::made_from(one.colour, tone).receding_classes(7);
                let contrasts: Vec<f64> = classes
                    .map(|colour| land.mix(colour, palette::OPACITY).contrast(land))
                    .collect();
                assert!(
                    (1.15..1.7).contains(&contrasts[0]) && contrasts[3] >= 3.0,
                    "{contrasts:?}"
                );
                assert!(contrasts.is_sorted());
            }
        }
    }

    #[test]
    fn every_default_mark_has_a_contrast_of_3_with_land_and_water() {
        for tone in Tone::ALL {
            let (ground, palette) = (tone.ground(), palette::of(tone));
            let own = advised(tone)
                .iter()
                .flat_map(|one| Ramp::made_from(one.colour, tone).classes(7).chain([one.colour]));
            for colour in own.chain(palette.categories).chain([palette.other]) {
                for under in [ground.land, ground.water] {
                    assert!(
                        under.mix(colour, palette::OPACITY).contrast(under) >= 3.0,
                        "{colour} on {under}"
                    );
                }
            }
        }
    }
}
