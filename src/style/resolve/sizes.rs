//! The radii of a scatter's circles and of bubbles, in pixels, before the look's `mark_size`.

use super::legend::{Entry, Key, Legend};
use crate::advice::Colour;
use crate::grid::Zoom;
use crate::layers::{ZoomSummary, points};
use crate::store::Manifest;
use crate::words::{figure, grouped, significant};

pub struct ScatterSizes {
    /// Each zoom, with the radius that its fullest tile has room for. The radius never shrinks on zooming in.
    pub radii: Vec<(u8, f64)>,
    /// The column that multiplies the radius, if the points have a priority that varies.
    pub priority: Option<(String, points::Sizes)>,
}

impl ScatterSizes {
    pub fn of(manifest: &Manifest) -> Self {
        let sizes: Option<points::Sizes> = manifest.plan.get(points::Sizes::KEY);
        let priority = manifest.roles.priority.clone().zip(sizes);
        let least: f64 = if priority.is_some() { 2.5 } else { 1.5 };
        let stored = manifest.zooms.iter().scan(least, |largest, summary| {
            *largest =
                largest.max((120.0 / (summary.most_points_in_a_tile as f64).sqrt()).min(4.5));
            let share = (summary.points as f64 / manifest.points as f64).min(1.0);
            let radius =
                *largest / priority.as_ref().map_or(1.0, |(_, sizes)| sizes.swelling(share));
            Some((summary.zoom.get(), (radius * 10.0).round() / 10.0))
        });
        Self { radii: stored.chain([(manifest.max_zoom.get() + 3, 6.0)]).collect(), priority }
    }

    pub(super) fn legend(&self, colour: Colour) -> Option<Legend> {
        let (column, sizes) = self.priority.as_ref()?;
        let mut priorities: Vec<f64> = sizes.0.iter().map(|stop| significant(stop.0, 2)).collect();
        priorities.dedup();
        // With many stops, skip the lowest: it is often an outlier, and is drawn much like the next.
        let priorities = &priorities[usize::from(priorities.len() > 3)..];
        let key = |&(zoom, radius): &(u8, f64)| {
            let entry = |&priority: &f64| Entry {
                radius: Some(significant(radius * sizes.factor(priority), 2)),
                ..Entry::new(figure(priority), colour)
            };
            Key::list(Zoom::clamped(zoom), priorities.iter().map(entry).collect())
        };
        Some(Legend::by_zoom(column, self.radii.iter().map(key).collect()))
    }
}

/// The bubbles of one zoom. A bubble's area is proportional to its count, above a least size.
#[derive(Clone, Copy)]
pub struct Bubbles {
    pub zoom: Zoom,
    /// The count of the fullest bubble.
    pub fullest: u64,
    /// The radius that a bubble of one point would have, were there no least size.
    pub unit: f64,
    /// The least radius of a bubble of one point, and of a bubble of several.
    pub smallest: [f64; 2],
    pub largest: f64,
}

impl Bubbles {
    const SMALLEST: f64 = 2.8;
    /// The least radius of a bubble that has its count written in it.
    const SMALLEST_LABELLED: f64 = 9.5;

    pub fn each_zoom(manifest: &Manifest) -> impl Iterator<Item = Self> {
        let largest = f64::from(manifest.hexagon().pixels() / 2);
        // With the widest hexagons, every bubble of several points can hold its count.
        let has_room = largest > 3.0 * Self::SMALLEST_LABELLED;
        let smallest =
            [Self::SMALLEST, if has_room { Self::SMALLEST_LABELLED } else { Self::SMALLEST }];
        manifest.zooms.iter().map(
            move |&ZoomSummary { zoom, most_points_in_a_hexagon: fullest, .. }| {
                let unit = largest / (fullest as f64).sqrt().max(largest / 5.0);
                Self { zoom, fullest, unit, smallest, largest }
            },
        )
    }

    pub fn radius(self, count: f64) -> f64 {
        (self.unit * count.sqrt()).clamp(self.smallest[usize::from(count > 1.0)], self.largest)
    }

    /// The least count that has room to be written in its bubble.
    pub fn least_labelled(self) -> f64 {
        if self.smallest[1] >= Self::SMALLEST_LABELLED {
            return 2.0;
        }
        (Self::SMALLEST_LABELLED / self.unit).powi(2).ceil()
    }

    /// Gives each entry of a legend of counts the radius of its middle count.
    pub(super) fn size_classes(self, key: &mut Key) {
        let starts: Vec<u64> =
            key.entries.iter().map(|entry| entry.from.unwrap_or(1.0) as u64).collect();
        let ends = starts[1..].iter().map(|next| next - 1).chain([self.fullest]);
        for (entry, (&least, most)) in key.entries.iter_mut().zip(starts.iter().zip(ends)) {
            entry.radius = Some(self.radius(u64::midpoint(least, most) as f64));
        }
    }

    /// A key of sizes alone, for bubbles whose colours show something else.
    pub(super) fn key(self, colour: Colour) -> Key {
        let mut counts = [16.0, 3.0, 1.0]
            .map(|part| significant(self.fullest as f64 / part, 1).max(1.0) as u64)
            .to_vec();
        counts.dedup();
        let entry = |count: u64| Entry {
            radius: Some(self.radius(count as f64)),
            ..Entry::new(grouped(count), colour)
        };
        Key::list(self.zoom, counts.into_iter().map(entry).collect())
    }
}
