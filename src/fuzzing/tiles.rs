//! A vector tile, as one from another program's tileset is read, cut down and merged.

use super::fixtures::small_store;
use crate::encode::{gzip, mvt};

pub fn tile(bytes: &[u8]) {
    for feature in mvt::layers(bytes).iter().flatten().flat_map(|layer| &layer.features) {
        _ = (feature.parts().count(), feature.point_count(), feature.get("name"));
    }
    _ = mvt::subset(bytes, |name| name.len() % 2 == 0);
    _ = mvt::strip(bytes, &["name".to_owned()], false);
    _ = mvt::merge(&[bytes.to_vec(), bytes.to_vec()]);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let map = crate::Store::open(small_store()).unwrap();
    let tile = gzip::inflate(&map.gzipped_vector_tile(6, 32, 22).unwrap().unwrap()).unwrap();
    let names: Vec<_> = mvt::layers(&tile).unwrap().iter().map(|layer| layer.name).collect();
    names.iter().map(|&name| mvt::subset(&tile, |own| own == name).unwrap()).collect()
}
