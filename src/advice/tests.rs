#![expect(clippy::unreadable_literal, reason = "colours are written as on the web")]

use serde::Deserialize;

use super::counts::SIDE;
use super::network::MODEL;
use super::picture::DensityPicture;
use super::{Colour, CountGrid, Tone, advised, harmony};
use crate::grid::Bounds;

/// The trainer's outputs for one synthetic set of points.
#[derive(Deserialize)]
struct Check {
    count: usize,
    clumps: usize,
    probabilities: [f32; 4],
    measures: [f64; 6],
    tone: Tone,
}

#[test]
fn inference_gives_what_the_trainer_does() {
    for check in serde_json::from_str::<[Check; 4]>(include_str!("model_checks.json")).unwrap() {
        let mut counts = CountGrid::around(Bounds::WORLD);
        for i in 0..check.count {
            let clump = i % check.clumps;
            let [x, y] = [(97, 7), (clump, 11)].map(|(a, b)| clump * a % 241 + i * i / b % 13);
            counts.cells[y * SIDE + x] += 1.0;
        }
        let picture = DensityPicture::of(&counts);
        let (found, measures) = (MODEL.classify(&picture), picture.measures(&counts));
        assert!(
            found.iter().zip(check.probabilities).all(|(a, b)| (a - b).abs() < 1e-3),
            "{found:?}"
        );
        assert!(
            measures.iter().zip(check.measures).all(|(a, b)| (a - b).abs() < 1e-4 * b.max(1.0)),
            "{measures:?}"
        );
        assert_eq!(MODEL.tone(measures), check.tone);
    }
}

#[test]
fn harmony_is_order_over_complexity() {
    // The first pair contrasts in hue and value, with equal chroma. The second has a grey of similar value.
    assert!(
        (harmony::measure(&[[0.0, 3.0, 6.0], [50.0, 8.0, 6.0]]) - (1.7 + 3.7 + 0.8) / 4.0).abs()
            < 1e-9
    );
    assert!(
        (harmony::measure(&[[95.0, 5.0, 8.0], [0.0, 6.0, 0.0]]) - (1.0 + 0.7 + 0.4) / 4.0).abs()
            < 1e-9
    );
}

#[test]
fn lab_agrees_with_its_published_values_and_comes_back() {
    let red = Colour::hex(0xff0000).lch();
    assert!(
        (red.lightness - 53.24).abs().max((red.chroma - 104.55).abs()).max((red.hue - 40.0).abs())
            < 0.05
    );
    for colour in [0x336699, 0xfaf6ec, 0x0b0f16].map(Colour::hex) {
        assert_eq!(colour.lch().colour(), colour);
    }
}

#[test]
fn each_tone_has_five_distinct_colours_in_order_of_harmony() {
    for tone in Tone::ALL {
        let colours = advised(tone);
        assert!(colours.len() == 5 && colours.is_sorted_by(|a, b| a.harmony >= b.harmony));
        for (i, one) in colours.iter().enumerate() {
            assert!(
                one.contrast >= 3.0
                    && colours[..i].iter().all(|other| other.colour.difference(one.colour) > 30.0)
            );
        }
    }
}
