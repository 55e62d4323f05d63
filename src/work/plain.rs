//! Serialises the values that pass between processes, in the `postcard` format.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).unwrap_or_else(|error| unreachable!("it is plain data: {error}"))
}

/// Serialises a value as JSON text, since `postcard` cannot read back skipped fields or tagged variants.
#[derive(Serialize, Deserialize)]
#[serde(bound = "T: Serialize + DeserializeOwned")]
pub struct Json<T>(#[serde(with = "json")] pub T);

/// Serialises a field as JSON text, for `#[serde(with)]`.
pub mod json {
    use super::{Deserialize, DeserializeOwned, Deserializer, Serialize, Serializer};
    use serde::{de, ser};

    pub fn serialize<S: Serializer>(value: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&serde_json::to_string(value).map_err(ser::Error::custom)?)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: DeserializeOwned>(
        from: D,
    ) -> Result<T, D::Error> {
        serde_json::from_str(<&str>::deserialize(from)?).map_err(de::Error::custom)
    }
}

/// For `#[serde(with)]`: a list that is copied as it lies in memory, not item by item.
pub mod raw {
    use bytemuck::Pod;

    use super::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer, T: Pod>(items: &[T], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(bytemuck::cast_slice(items))
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: Pod>(from: D) -> Result<Vec<T>, D::Error> {
        <&[u8]>::deserialize(from).map(bytemuck::pod_collect_to_vec)
    }
}
