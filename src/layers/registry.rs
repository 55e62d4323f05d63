//! The list of layers.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::layer::Layer;
use super::{areas, density, dots, hexbins, points, shapes};

const LAYERS: &[&dyn Layer] = &[
    &points::Points,
    &dots::Dots,
    &hexbins::Hexbins,
    &density::Density,
    &shapes::Shapes,
    &areas::Areas,
    #[cfg(test)]
    &super::toy::Toy,
];

/// A handle to one layer, which is parsed and stored by the layer's name.
#[derive(Clone, Copy)]
pub struct LayerKind(&'static dyn Layer);

impl LayerKind {
    /// The layers that `--layers` can name.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        LAYERS.iter().map(|&layer| Self(layer)).filter(|layer| layer.comes_with().is_none())
    }

    /// This layer, and then those that come with it.
    pub fn with_companions(self) -> impl Iterator<Item = Self> + Clone {
        let all = LAYERS.iter().map(|&layer| Self(layer));
        std::iter::once(self)
            .chain(all.filter(move |layer| layer.comes_with() == Some(self.name())))
    }

    pub fn vector_layer_names(self) -> impl Iterator<Item = &'static str> + Clone {
        self.0.vector_layers().iter().map(|(name, _)| *name)
    }
}

impl Deref for LayerKind {
    type Target = dyn Layer;

    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl PartialEq for LayerKind {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl fmt::Debug for LayerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for LayerKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "layers", Self::all(), |kind| kind.name())
    }
}

impl Serialize for LayerKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for LayerKind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
