//! The basemap on another host that the explorer offers. The server itself never contacts it.

use std::str::FromStr;

use super::PublicUrl;
use crate::advice::Tone;

const OPEN_FREE_MAP: &str = "https://tiles.openfreemap.org";

#[derive(Clone, Debug, Default)]
pub enum OnlineBasemap {
    /// A basemap that needs no API key, and whose tiles carry their own attribution.
    #[default]
    OpenFreeMap,
    /// The URL of a style, in which `{tone}` stands for the tone's name.
    Other(String),
    None,
}

impl OnlineBasemap {
    pub fn style(&self, tone: Tone) -> Option<String> {
        let name = match tone {
            Tone::Light => "positron",
            Tone::Dark => "dark",
            Tone::Streets => "liberty",
        };
        match self {
            Self::OpenFreeMap => Some(format!("{OPEN_FREE_MAP}/styles/{name}")),
            Self::Other(url) => Some(url.replace("{tone}", tone.name())),
            Self::None => None,
        }
    }
}

impl FromStr for OnlineBasemap {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let plain = text.replace("{tone}", "dark");
        match plain.split('?').next().unwrap_or_default().parse::<PublicUrl>() {
            _ if text == "none" => Ok(Self::None),
            Ok(_) => Ok(Self::Other(text.to_owned())),
            Err(_) => {
                Err("give the URL of a style, such as https://example.org/{tone}.json, or none")
            }
        }
    }
}
