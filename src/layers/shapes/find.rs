//! From a district's points to its shapes: choose the clusters, and then outline each.

use std::cmp::Reverse;

use super::cluster::Cluster;
use super::district::{Context, District};
use super::earlier::EarlierShapes;
use super::members::{MemberCollector, Members, PartialMembers};
use super::select::{self, Choice};
use super::shape::Shape;
use super::{cell, dbscan, names, outline, record, relevance};
use crate::grid::Zoom;
use crate::layers::{Page, Record};
use crate::polygons::ring::{self, Point};
use crate::table::Tables;

/// A cluster that becomes a shape.
pub struct ChosenCluster {
    pub id: u64,
    /// The shape's position in the drawing order, which puts large shapes first.
    z_order: u64,
    pub cluster: Cluster,
    choice: Choice,
}

/// Finds a district's shapes, and encodes them as pages of records. The points are read only through
/// mergeable summaries, so `points` can be several partitions.
pub fn pages<'a: 'b, 'b, T: Tables<'a>>(
    context: &Context<'a>,
    points: &T,
    district: &District,
    mut earlier: EarlierShapes<'b>,
) -> Result<Vec<Page>, T::Error> {
    let zoom = district.zoom;
    let mut pages = Vec::new();
    // Small batches keep the members in the CPU cache until they are outlined. With several partitions each
    // batch costs a round of the staged build, so there is only one.
    let batch = if points.is_split() { usize::MAX } else { 64 };
    for some in choose(context, points, district)?.chunks(batch) {
        let kept: Vec<_> = some.iter().map(|chosen| chosen.kept(context, &mut earlier)).collect();
        let gathered = points.gather("members", |table| {
            let mut gatherer = MemberCollector::new(context, table, zoom);
            let others = some.iter().zip(&kept).filter(|(_, kept)| kept.is_none());
            others.map(|(chosen, _)| gatherer.gather(&chosen.cluster)).collect::<Vec<_>>()
        })?;
        let mut gathered = gathered.into_iter();
        for (chosen, kept) in some.iter().zip(kept) {
            let shape = kept.or_else(|| Some(chosen.shape(context, zoom, gathered.next()?)));
            shape.inspect(|shape| chosen.append(shape, &mut pages));
        }
    }
    Ok(pages)
}

/// Chooses the clusters that become shapes. Their ids rise in table order, from `district.first_id`.
pub fn choose<'a, T: Tables<'a>>(
    context: &Context<'a>,
    points: &T,
    district: &District,
) -> Result<Vec<ChosenCluster>, T::Error> {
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
    let mut kept = match by_size {
        Some(kept) => kept,
        None => points.reduce(
            "priorities",
            |table| relevance::priority_sums(context, table, &clusters),
            |sums| legible(&clusters, relevance::by_priority(&sums)),
        )?,
    };
    kept.sort_by_cached_key(|choice| Reverse(clusters[choice.cluster].area()));
    let mut kept: Vec<_> = kept.into_iter().zip(0..).collect();
    kept.sort_by_cached_key(|(choice, _)| clusters[choice.cluster].cells[0].rows().start);
    let mut clusters: Vec<_> = clusters.into_iter().map(Some).collect();
    let numbered = kept.into_iter().zip(district.first_id..);
    let chosen = numbered.filter_map(|((choice, order), id): ((Choice, u64), _)| {
        let cluster = clusters[choice.cluster].take()?;
        Some(ChosenCluster { id, z_order: district.first_id + order, cluster, choice })
    });
    Ok(chosen.collect())
}

impl ChosenCluster {
    /// The cluster's shape, if an earlier one can stand for it.
    fn kept<'a: 'b, 'b>(
        &self,
        context: &Context<'a>,
        earlier: &mut EarlierShapes<'b>,
    ) -> Option<Shape<'b>> {
        let same = earlier.take(|| self.cluster.membership(&context.groups))?;
        let label = self.label_in(&same.outline)?;
        Some(Shape { id: self.id, relevance: self.choice.relevance, label, ..same })
    }

    fn label_in(&self, outline: &[Point]) -> Option<Point> {
        self.choice.label.into_iter().find(|&at| ring::contains(outline, at))
    }

    /// Builds the cluster's shape. `gathered` has the cluster's members, merged from all partitions.
    pub fn shape<'a>(
        &self,
        context: &Context<'a>,
        zoom: Zoom,
        gathered: PartialMembers<'a>,
    ) -> Shape<'a> {
        let Self { id, cluster, choice, .. } = self;
        let members = Members::new(context, gathered);
        let outline = outline::wrap(&members.sites, cluster.cell_units(zoom)).smooth;
        Shape {
            id: *id,
            zoom,
            category: context.groups.tag(cluster.group, || members.commonest()),
            count: cluster.count,
            relevance: choice.relevance,
            label: self.label_in(&outline).unwrap_or(members.sites[0].min),
            membership: cluster.membership(&context.groups),
            mix: members.mix(),
            names: names::set(members.names.into_iter().map(|(_, name)| name), &outline),
            outline,
        }
    }

    /// Encodes the cluster's `shape` as a record, and adds it to `pages`.
    pub fn append(&self, shape: &Shape, pages: &mut Vec<Page>) {
        let mut bytes = Vec::with_capacity(512);
        record::encode(shape, &mut bytes);
        let Self { id, z_order, .. } = *self;
        let record =
            Record { id, z_order, span: shape.span(), category: shape.category, bytes: &bytes };
        Page::append(pages, shape.zoom, record);
    }
}
