//! From a district's points to its shapes.

use std::cmp::Reverse;

use super::district::{Context, District};
use super::members::{Gatherer, Members};
use super::select::{self, Choice};
use super::shape::Shape;
use super::{dbscan, names, outline, relevance};
use crate::polygons::ring;
use crate::table::Scope;

/// Shows `found` the shapes of a district, each with its place in the order to draw them, large
/// first. Their ids run from `first_id` along the table.
///
/// The points are read only through summaries, so `points` can be several partitions.
pub fn find<'a>(
    context: &Context<'a>,
    points: Scope<'a>,
    district: &District,
    first_id: u64,
    mut found: impl FnMut(&Shape<'a>, u64),
) {
    let (zoom, clusters) = (district.zoom, dbscan::clusters(context, points, district));
    let relevances = relevance::of(context, points, &clusters);
    let mut kept = select::legible(context, &clusters, relevances, zoom);
    kept.sort_by_cached_key(|choice| Reverse(choice.cluster.area()));
    let mut kept: Vec<_> = kept.into_iter().zip(0..).collect();
    kept.sort_by_cached_key(|(choice, _)| choice.cluster.cells[0].rows().start);

    // A few at a time, so that the members are still in the cache when they are wrapped.
    let mut ids = first_id..;
    for some in kept.chunks(64) {
        let gathered = points.summarise(|table| {
            let mut gatherer = Gatherer::new(context, table, zoom);
            some.iter().map(|(choice, _)| gatherer.gather(choice.cluster)).collect::<Vec<_>>()
        });
        for (((choice, order), gathered), id) in some.iter().zip(gathered).zip(&mut ids) {
            let (&Choice { cluster, relevance, label }, members) =
                (choice, Members::new(context, gathered));
            let outline = outline::wrap(&members.sites, cluster.cell_units(zoom)).smooth;
            let label = label.into_iter().find(|&at| ring::contains(&outline, at));
            let shape = Shape {
                id,
                zoom,
                category: context.groups.tag(cluster.group, || members.commonest()),
                count: cluster.count,
                relevance,
                label: label.unwrap_or(members.sites[0].min),
                membership: cluster.membership(&context.groups),
                mix: members.mix(),
                names: names::set(members.names.into_iter().map(|(_, name)| name), &outline),
                outline,
            };
            found(&shape, *order);
        }
    }
}
