//! Unpacks the members of a zip archive, up to a fixed multiple of the archive's size in total.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use zip::ZipArchive;

use crate::input::error::Fault;
use crate::input::source::{Source, copy_out};
use crate::input::{guard, limits};

pub struct Archive {
    zip: ZipArchive<BufReader<File>>,
    pub names: Vec<String>,
    /// How many more bytes may be unpacked.
    allowance: u64,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path).map_err(Fault::Open)?;
        let allowance = limits::most_unpacked(file.metadata()?.len());
        let zip = guard::parse("zip", || ZipArchive::new(BufReader::new(file)))?;
        let name = |member| {
            zip.name_for_index(member).and_then(Result::ok).map(Into::into).unwrap_or_default()
        };
        Ok(Self { names: (0..zip.len()).map(name).collect(), zip, allowance })
    }

    /// The index of the member called `name`, ignoring letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known.eq_ignore_ascii_case(name))
    }

    /// Unpacks a member into `to`, which also verifies its checksum.
    pub fn unpack(&mut self, member: usize, to: &mut impl Write) -> Result<(), Fault> {
        let member = self.zip.by_index(member).map_err(|cause| Fault::malformed("zip", cause))?;
        spend(&mut self.allowance, member, to)
    }

    pub fn unpack_to(&mut self, member: usize, path: &Path) -> Result<(), Fault> {
        self.unpack(member, &mut File::create(path).map_err(Fault::Temporary)?)
    }

    /// Charges a compressed member at its fully unpacked size, or the two compression ratios would multiply.
    pub fn check_packed_member(&mut self, path: &Path) -> Result<(), Fault> {
        spend(&mut self.allowance, Source::open(path)?.into_stream(), &mut io::sink())
    }
}

fn spend(allowance: &mut u64, from: impl Read, to: &mut impl Write) -> Result<(), Fault> {
    let mut limited = from.take(*allowance);
    copy_out(&mut limited, to)?;
    *allowance = limited.limit();
    if *allowance == 0 { Err(Fault::too_compressed()) } else { Ok(()) }
}
