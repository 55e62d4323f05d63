//! The five colours that stand out most from a basemap, the most harmonious first.

use std::cmp::Reverse;
use std::sync::OnceLock;

use super::{Colour, Tone, harmony};

const COLOURS: usize = 5;
/// The α of the *GeoVis* paper's equation 11, which bars colours that are too dark or too pale.
const ALPHA: f64 = 0.5;
/// The least ΔE between two advised colours.
const LEAST_DIFFERENCE: f64 = 45.0;
/// The least contrast with the basemap. It is above WCAG's 3:1, since marks are not quite opaque.
const LEAST_CONTRAST: f64 = 3.6;

#[derive(Clone, Copy, Debug)]
pub struct AdvisedLook {
    pub colour: Colour,
    /// Moon and Spencer's measure of this colour together with the basemap's colours.
    pub harmony: f64,
    /// The lesser of the colour's contrast ratios with land and with water.
    pub contrast: f64,
}

impl AdvisedLook {
    pub fn rate(colour: Colour, tone: Tone) -> Self {
        let ground = tone.ground();
        let colours = [colour, ground.water, ground.land, ground.border];
        let harmony = harmony::measure(&colours.map(harmony::munsell));
        let contrast = colour.contrast(ground.land).min(colour.contrast(ground.water));
        Self { colour, harmony, contrast }
    }
}

pub fn advised(tone: Tone) -> &'static [AdvisedLook] {
    static FOUND: [OnceLock<Vec<AdvisedLook>>; Tone::ALL.len()] = [const { OnceLock::new() }; _];
    FOUND[tone as usize].get_or_init(|| search(tone))
}

fn search(tone: Tone) -> Vec<AdvisedLook> {
    let ground = tone.ground();
    let is_moderate = |Colour(rgb): &Colour| {
        let [least, most] = [rgb.iter().min(), rgb.iter().max()]
            .map(|end| end.map_or(0.0, |&n| f64::from(n) / 256.0));
        most > ALPHA && least < ALPHA * most
    };
    let variation = |colour: &Colour| -> u32 {
        let channels = [ground.water, ground.land, ground.border]
            .into_iter()
            .flat_map(|other| other.0.into_iter().zip(colour.0));
        channels.map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    let gamut =
        (0..1 << 12).map(|rgb: u16| Colour([8, 4, 0].map(|shift| (rgb >> shift & 15) as u8 * 17)));
    let mut candidates: Vec<Colour> = gamut.filter(is_moderate).collect();
    candidates.sort_by_key(|colour| Reverse(variation(colour)));

    let mut chosen: Vec<AdvisedLook> = Vec::new();
    for colour in candidates {
        if chosen.len() < COLOURS
            && chosen.iter().all(|other| other.colour.difference(colour) >= LEAST_DIFFERENCE)
        {
            let rated = AdvisedLook::rate(colour, tone);
            chosen.extend((rated.contrast >= LEAST_CONTRAST).then_some(rated));
        }
    }
    chosen.sort_by(|a, b| b.harmony.total_cmp(&a.harmony));
    chosen
}
