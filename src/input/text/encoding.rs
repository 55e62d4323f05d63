//! The encodings of the web, and the DOS code pages that old exports still use.

use std::borrow::Cow;
use std::str::FromStr;

use oem_cp::code_table as dos;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Web(&'static encoding_rs::Encoding),
    /// A DOS code page: its name, and the characters for bytes from 128 up.
    Dos(&'static str, &'static [char; 128]),
}

pub const UTF_8: Encoding = Encoding::Web(&encoding_rs::UTF_8_INIT);
pub static DOS_PAGES: [Encoding; 3] = [
    Encoding::Dos("cp850", &dos::DECODING_TABLE_CP850),
    Encoding::Dos("cp437", &dos::DECODING_TABLE_CP437),
    Encoding::Dos("cp852", &dos::DECODING_TABLE_CP852),
];

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Web(encoding) => encoding.name(),
            Self::Dos(name, _) => name,
        }
    }

    /// Decodes `bytes`, replacing each invalid sequence with U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(_, table) => oem_cp::decode_string_complete_table(bytes, table).into(),
        }
    }
}

impl FromStr for Encoding {
    type Err = &'static str;

    /// Accepts WHATWG encoding labels, and code page numbers as a shapefile's `.cpg` gives them.
    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let label = label.trim().to_ascii_lowercase();
        let number = label.trim_start_matches(|c: char| !c.is_ascii_digit());
        let by_number = match number {
            "932" => "shift_jis".to_owned(),
            "936" => "gbk".to_owned(),
            "949" => "euc-kr".to_owned(),
            "950" => "big5".to_owned(),
            "866" => "ibm866".to_owned(),
            "65001" | "8-sig" => "utf-8".to_owned(),
            _ if number.starts_with("8859") => {
                format!("iso-8859-{}", number[4..].trim_start_matches(['-', '_']))
            }
            _ => format!("windows-{number}"),
        };
        let web = |label: &str| {
            encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web)
        };
        let dos = || DOS_PAGES.into_iter().find(|page| page.name()[2..] == *number);
        (web(&label)
            .or_else(|| web(&label.replace('-', "")))
            .or_else(dos)
            .or_else(|| web(&by_number)))
        .ok_or("not a known encoding; try utf-8, utf-16le, windows-1252, cp850 or shift_jis")
    }
}
