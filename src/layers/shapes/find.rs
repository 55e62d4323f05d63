//! From a district's points to its shapes.

use std::cmp::Reverse;

use super::cluster::Cluster;
use super::district::{Context, District};
use super::members::{Gatherer, Members};
use super::select::{self, Choice};
use super::shape::Shape;
use super::{cell, dbscan, names, outline, record, relevance};
use crate::layers::{Page, Record};
use crate::polygons::ring;
use crate::table::Tables;

/// The records of a district's shapes.
pub fn pages<'a, T: Tables<'a>>(
    context: &Context<'a>,
    points: &T,
    district: &District,
) -> Result<Vec<Page>, T::Error> {
    let mut pages = Vec::new();
    let mut bytes = Vec::new();
    find(context, points, district, |shape, order| {
        bytes.clear();
        record::encode(shape, &mut bytes);
        let record = Record {
            id: shape.id,
            z_order: district.first_id + order,
            span: shape.span(),
            category: shape.category,
            bytes: &bytes,
        };
        Page::append(&mut pages, shape.zoom, record);
    })?;
    Ok(pages)
}

/// A district's clusters, and those of them that become shapes.
pub fn choose<'a, T: Tables<'a>>(
    context: &Context<'a>,
    points: &T,
    district: &District,
) -> Result<(Vec<Cluster>, Vec<Choice>), T::Error> {
    let grids = cell::limit(context, points, district, dbscan::grids(context, district.zoom))?;
    let legible = |clusters: &[Cluster], relevances| {
        select::legible(context, clusters, relevances, district.zoom)
    };
    let cells = |table| grids.iter().map(|grid| grid.find(context, table, district)).collect();
    let (clusters, by_size) = points.reduce("clusters", cells, |found| {
        let clusters = dbscan::clusters(context, district, &grids, found);
        let by_size =
            (!context.has_priority).then(|| legible(&clusters, relevance::by_size(&clusters)));
        (clusters, by_size)
    })?;
    let kept = match by_size {
        Some(kept) => kept,
        None => points.reduce(
            "priorities",
            |table| relevance::priority_sums(context, table, &clusters),
            |sums| legible(&clusters, relevance::by_priority(&sums)),
        )?,
    };
    Ok((clusters, kept))
}

/// Shows `found` the shapes of a district, each with its place in the order to draw them, large
/// first. Their ids run along the table, from the district's first.
///
/// The points are read only through summaries, so `points` can be several partitions.
pub fn find<'a, T: Tables<'a>>(
    context: &Context<'a>,
    points: &T,
    district: &District,
    mut found: impl FnMut(&Shape<'a>, u64),
) -> Result<(), T::Error> {
    let (zoom, (clusters, mut kept)) = (district.zoom, choose(context, points, district)?);
    kept.sort_by_cached_key(|choice| Reverse(clusters[choice.cluster].area()));
    let mut kept: Vec<_> = kept.into_iter().zip(0..).collect();
    kept.sort_by_cached_key(|(choice, _)| clusters[choice.cluster].cells[0].rows().start);

    // A few at a time, so that the members are still in the cache when they are wrapped; but all at
    // once if each time takes a round.
    let mut ids = district.first_id..;
    for some in kept.chunks(if points.is_split() { usize::MAX } else { 64 }) {
        let gathered = points.gather("members", |table| {
            let mut gatherer = Gatherer::new(context, table, zoom);
            some.iter()
                .map(|(choice, _)| gatherer.gather(&clusters[choice.cluster]))
                .collect::<Vec<_>>()
        })?;
        for (((choice, order), gathered), id) in some.iter().zip(gathered).zip(&mut ids) {
            let (&Choice { relevance, label, .. }, cluster) = (choice, &clusters[choice.cluster]);
            let members = Members::new(context, gathered);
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
    Ok(())
}
