//! The messages of an Arrow file or stream: a schema, and then dictionaries and batches of rows.
//!
//! They are cut out here, and their lengths checked, since the readers of `arrow-ipc` allocate whatever a file
//! asks for. That crate then decodes each.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use arrow_buffer::Buffer;
use arrow_ipc::{Message, RecordBatch};
use arrow_schema::Schema;

use super::schema::{self, NAME};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::source::{OnDisk, Source, Stream};

pub const MAGIC: &[u8] = b"ARROW1";
pub const CONTINUATION: [u8; 4] = [0xff; 4];

pub struct Messages {
    input: Input,
    /// The bytes read so far, and the bytes that decompression has produced.
    packed: u64,
    unpacked: u64,
}

enum Input {
    Stream(Stream),
    /// A file, with the offsets of the messages that its footer lists and that have not been read.
    File {
        file: File,
        offsets: std::vec::IntoIter<i64>,
        _kept: OnDisk,
    },
    Ended,
}

pub struct RawMessage {
    metadata: Vec<u8>,
    pub body: Buffer,
}

impl RawMessage {
    pub fn header(&self) -> Result<Message<'_>, Fault> {
        header(&self.metadata)
    }
}

fn header(metadata: &[u8]) -> Result<Message<'_>, Fault> {
    arrow_ipc::root_as_message(metadata).map_err(|_| Fault::damaged(NAME))
}

/// The schema that a message's metadata holds.
pub fn schema_in(metadata: &[u8]) -> Result<Schema, Fault> {
    schema::decode(header(metadata)?.header_as_schema())
}

impl Messages {
    pub fn open(source: Source) -> Result<(Self, Schema), Fault> {
        if source.head().starts_with(MAGIC) {
            return Self::of_file(source.into_file()?);
        }
        let mut messages =
            Self { input: Input::Stream(source.into_stream()), packed: 0, unpacked: 0 };
        let first = messages.next()?.ok_or_else(cut_short)?;
        Ok((messages, schema_in(&first.metadata)?))
    }

    /// A file is read by its footer. Writers differ in what they put between the messages.
    fn of_file(on_disk: OnDisk) -> Result<(Self, Schema), Fault> {
        let mut file = File::open(&on_disk.path).map_err(Fault::Open)?;
        let mut end = [0; 10];
        let len = file.seek(SeekFrom::End(-10)).map_err(|_| cut_short())?;
        file.read_exact(&mut end)?;
        let footer_len = arrow_ipc::reader::read_footer_length(end).map_err(|_| cut_short())?;
        let start = len.checked_sub(footer_len as u64).ok_or_else(|| Fault::damaged(NAME))?;
        file.seek(SeekFrom::Start(start))?;
        let bytes = take(&mut file, footer_len as i64)?;
        let footer = arrow_ipc::root_as_footer(&bytes).map_err(|_| Fault::damaged(NAME))?;
        let blocks =
            [footer.dictionaries(), footer.recordBatches()].into_iter().flatten().flatten();
        let offsets: Vec<i64> = blocks.map(arrow_ipc::Block::offset).collect();
        // A footer that listed one batch many times would multiply the file's rows.
        if offsets.iter().collect::<foldhash::HashSet<_>>().len() < offsets.len() {
            return Err(Fault::damaged(NAME));
        }
        let input = Input::File { file, offsets: offsets.into_iter(), _kept: on_disk };
        Ok((Self { input, packed: 0, unpacked: 0 }, schema::decode(footer.schema())?))
    }

    pub fn next(&mut self) -> Result<Option<RawMessage>, Fault> {
        let message = match &mut self.input {
            Input::Stream(stream) => read(stream)?,
            Input::File { file, offsets, .. } => {
                let Some(offset) = offsets.next() else { return Ok(None) };
                file.seek(SeekFrom::Start(offset.try_into().map_err(|_| Fault::damaged(NAME))?))?;
                Some(read(file)?.ok_or_else(|| Fault::damaged(NAME))?)
            }
            Input::Ended => None,
        };
        let Some(message) = message else {
            self.input = Input::Ended;
            return Ok(None);
        };
        self.packed += (message.metadata.len() + message.body.len()) as u64;
        let header = message.header()?;
        let batch =
            header.header_as_record_batch().or_else(|| header.header_as_dictionary_batch()?.data());
        batch.map(|batch| self.check_lengths(batch, &message.body)).transpose()?;
        Ok(Some(message))
    }

    fn check_lengths(&mut self, batch: RecordBatch, body: &[u8]) -> Result<(), Fault> {
        let mut bytes = body.len() as u64;
        for buffer in
            batch.buffers().into_iter().flatten().filter(|_| batch.compression().is_some())
        {
            // A compressed buffer begins with its full length, or with -1 if it is not compressed after all.
            let own = body.get(buffer.offset() as usize..).filter(|_| buffer.length() > 0);
            let len = own.and_then(<[u8]>::first_chunk).map_or(0, |&len| i64::from_le_bytes(len));
            bytes = bytes.saturating_add(len.max(0) as u64);
        }
        // Runs and nulls take no bytes, so each of their values counts as a bit.
        let lengths = batch.nodes().into_iter().flatten().map(arrow_ipc::FieldNode::length);
        let longest = lengths.chain([batch.length()]).map(|len| len as u64).max().unwrap_or(0);
        self.unpacked = self.unpacked.saturating_add(bytes.max(longest / 8));
        if limits::is_bomb(self.packed, self.unpacked) {
            Err(Fault::too_compressed())
        } else {
            Ok(())
        }
    }
}

/// Reads one message. `None` at the marker that ends a stream, which a stream need not have.
fn read(input: &mut dyn Read) -> Result<Option<RawMessage>, Fault> {
    let mut word = Vec::new();
    input.take(4).read_to_end(&mut word)?;
    if word == CONTINUATION {
        word = take(input, 4)?;
    }
    let metadata = match word.first_chunk().map(|&len| i32::from_le_bytes(len)) {
        None if !word.is_empty() => return Err(cut_short()),
        None | Some(0) => return Ok(None),
        Some(len) => take(input, len.into())?,
    };
    let body = Buffer::from_vec(take(input, header(&metadata)?.bodyLength())?);
    Ok(Some(RawMessage { metadata, body }))
}

/// Reads `len` bytes. Memory is allocated only as they arrive, since `len` is not trusted.
fn take(input: &mut dyn Read, len: i64) -> Result<Vec<u8>, Fault> {
    let len = u64::try_from(len).map_err(|_| Fault::damaged(NAME))?;
    let mut bytes = Vec::new();
    if input.take(len).read_to_end(&mut bytes)? as u64 == len {
        Ok(bytes)
    } else {
        Err(cut_short())
    }
}

fn cut_short() -> Fault {
    Fault::malformed(NAME, "it is cut short")
}
