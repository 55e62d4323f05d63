//! Which property colours the marks, and its scale at each zoom.

use std::ops::RangeInclusive;

use super::classes::Classing;
use super::scale::Scale;
use super::{categories, counts};
use crate::advice::MapType;
use crate::grid::Zoom;
use crate::layers::hexbins::{Lattice, Width};
use crate::layers::{Figure, Smoothing};
use crate::measure::{Notation, NumberedColumn, Variable};
use crate::store::{Fault, Manifest};
use crate::style::by::By;
use crate::style::look::Breaks;
use crate::style::options::Options;
use crate::view::{Filtered, Measured, ValueSummary, View};

pub struct Colouring {
    /// What the colours stand for, in plain words.
    pub heading: String,
    /// The features' property that the scales read.
    pub field: String,
    /// At least one scale. Each applies from its zoom until the next one's, and the first at lower zooms too.
    pub scales: Vec<(Zoom, Scale)>,
    /// The zooms at which some marks rest on very few points. Such marks are faded if this is not `None`.
    pub unsure: Option<Vec<Zoom>>,
}

impl Colouring {
    /// Fits the scales. `view` must be evaluating the options' variable, and `manifest` must describe it.
    /// A measure's scales are fitted only at `zooms`.
    pub fn new(
        view: &View,
        manifest: &Manifest,
        options: &Options,
        zooms: RangeInclusive<Zoom>,
    ) -> Result<Self, Fault> {
        match (&options.by, view.filtered(), view.measured()) {
            (By::Variable(_), _, Some(measured)) => {
                Self::of_measure(view, measured, manifest, options, zooms)
            }
            (By::Variable(Variable::Column(found)), Some(view), _) => {
                Self::of_column(&view, found, options)
            }
            (By::Category, ..) => Ok(Self::of_category(manifest, options)),
            _ => Ok(Self::of_points(manifest, options)),
        }
    }

    pub fn at(&self, zoom: Zoom) -> &Scale {
        &self.scales[self.scales[1..].partition_point(|&(first, _)| first <= zoom)].1
    }

    fn by_zoom(heading: impl Into<String>, field: &str, scales: Vec<(Zoom, Scale)>) -> Self {
        Self { heading: heading.into(), field: field.to_owned(), scales, unsure: None }
    }

    fn constant(heading: impl Into<String>, field: &str, scale: Scale) -> Self {
        Self::by_zoom(heading, field, vec![(Zoom::MIN, scale)])
    }

    fn of_points(manifest: &Manifest, options: &Options) -> Self {
        let by_count = |heading: &str| {
            let each = manifest.zooms.iter();
            let scales =
                each.map(|own| (own.zoom, Scale::Classes(counts::of_hexagons(own, options))));
            Self::by_zoom(heading, "point_count", scales.collect())
        };
        match options.map_type {
            MapType::Scatter | MapType::Shapes => {
                Self::constant("Points", "", Scale::Plain(options.colour))
            }
            MapType::Hexbin => by_count("Points in a hexagon"),
            MapType::Bubble => by_count("Points in a bubble"),
            MapType::Areas => {
                let heading = format!("Points per {}", counts::area_unit(manifest).1);
                Self::constant(
                    heading,
                    "density",
                    Scale::Classes(counts::of_areas(manifest, options)),
                )
            }
            MapType::Heatmap => {
                let key = |(zoom, scale)| {
                    (zoom, Scale::OfRaster(counts::of_heatmap(zoom, scale, options.ramp)))
                };
                let heading =
                    format!("{} per km²", manifest.roles.weight.as_deref().unwrap_or("Points"));
                Self::by_zoom(heading, "", manifest.density_scales().map(key).collect())
            }
            MapType::Dots => {
                let scales = manifest.dots().map(|plan| plan.0).unwrap_or_default();
                let key = |zoom: Zoom| {
                    Some((
                        zoom,
                        Scale::OfRaster(counts::of_dots(
                            zoom,
                            scales.get(zoom.index())?,
                            options.ramp,
                        )),
                    ))
                };
                Self::by_zoom(
                    "Points in a pixel",
                    "",
                    manifest.schema().zooms().filter_map(key).collect(),
                )
            }
        }
    }

    fn of_category(manifest: &Manifest, options: &Options) -> Self {
        let column = manifest.roles.category.as_deref().unwrap_or_default();
        let scale = Scale::Categories(categories::of_role(manifest, options));
        match options.map_type {
            MapType::Scatter | MapType::Dots => Self::constant(column, column, scale),
            MapType::Shapes => Self::constant(column, "category", scale),
            _ => Self::constant(format!("Commonest {column}"), "top_category", scale),
        }
    }

    fn of_column(
        view: &Filtered,
        found: &NumberedColumn,
        options: &Options,
    ) -> Result<Self, Fault> {
        let scale = if found.is_quantitative() {
            let distribution = &view.column_values(found)?;
            let notation = Notation::of_column(found);
            let is_exhaustive = view.is_fitted_to_itself();
            Scale::Classes(Classing { options, distribution, notation, is_exhaustive }.classes())
        } else {
            Scale::Categories(categories::of_column(found, &*view.commonest(found)?, options))
        };
        Ok(Self::constant(&found.column.name, &found.column.name, scale))
    }

    fn of_measure(
        view: &View,
        measured: Measured,
        manifest: &Manifest,
        options: &Options,
        zooms: RangeInclusive<Zoom>,
    ) -> Result<Self, Fault> {
        let is_surface = options.map_type == MapType::Heatmap;
        let notation = measured.notation()?;
        let is_exhaustive =
            !is_surface && view.filtered().is_some_and(|own| own.is_fitted_to_itself());
        let mut scales = Vec::new();
        let mut unsure = Vec::new();
        let mut add = |zoom, ValueSummary { distribution, has_unsure }: &ValueSummary| {
            let classing = Classing { options, distribution, notation, is_exhaustive };
            let scale = match options.breaks {
                Some(Breaks::At(_)) if is_surface => {
                    Scale::Classes(classing.classes().never_missing())
                }
                _ if is_surface => Scale::Gradient(classing.gradient()),
                _ => Scale::Classes(classing.classes()),
            };
            scales.push((zoom, scale));
            unsure.extend(has_unsure.then_some(zoom));
        };
        let [first, last] = [zooms.start(), zooms.end()]
            .map(|zoom| *zoom.clamp(&manifest.min_zoom, &manifest.max_zoom));
        for zoom in first.through(last) {
            match options.map_type {
                MapType::Areas if zoom == first => add(Zoom::MIN, &measured.area_values()?),
                MapType::Areas => break,
                MapType::Heatmap => {
                    add(
                        zoom,
                        &*measured.surface_values(Lattice::new(zoom, kernel_width(options)))?,
                    );
                }
                _ => add(zoom, &*measured.hexagon_values(Lattice::new(zoom, manifest.hexagon()))?),
            }
        }
        let measure = measured.measure;
        let heading =
            measure.heading(&manifest.stored_columns(), measured.rate_base()?, is_surface);
        let unsure = (measure.needs_many_points() && !is_surface).then_some(unsure);
        Ok(Self { unsure, ..Self::by_zoom(heading, Figure::VALUE, scales) })
    }
}

/// The width of hexagons that hold about as many points as the heatmap's kernels do.
fn kernel_width(options: &Options) -> Width {
    match options.granularity.smoothing {
        Smoothing::Finer => Width::ALL[1],
        Smoothing::Usual => Width::ALL[2],
        Smoothing::Coarser => Width::ALL[3],
    }
}
