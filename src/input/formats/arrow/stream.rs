//! The messages of an Arrow stream: a schema, and then dictionaries and batches of rows.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use foldhash::HashMap;
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{CompressionType, MessageHeaderRef, MessageRef, RecordBatchRef};

use super::array::Array;
use super::schema::{ArrayType, Field, NAME, damaged};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::source::Stream;

const CONTINUATION: [u8; 4] = [0xff; 4];

pub struct Messages {
    stream: Stream,
    /// Whether this is the file format, which must have an end marker. A stream need not.
    is_file: bool,
    has_ended: bool,
    dictionaries: HashMap<i64, Vec<Arc<Array>>>,
    /// The bytes read so far, and the bytes that decompression has produced.
    packed: u64,
    unpacked: u64,
}

/// A batch's array lengths and buffers, which its arrays consume in order.
struct Parts {
    lengths: std::vec::IntoIter<(i64, i64)>,
    buffers: std::vec::IntoIter<Bytes>,
    view_buffers: std::vec::IntoIter<i64>,
    most_values: u64,
}

pub fn header(metadata: &[u8]) -> Result<MessageHeaderRef<'_>, Fault> {
    MessageRef::read_as_root(metadata)?.header()?.ok_or_else(damaged)
}

impl Messages {
    pub fn new(stream: Stream, is_file: bool) -> Self {
        Self {
            stream,
            is_file,
            has_ended: false,
            dictionaries: HashMap::default(),
            packed: 0,
            unpacked: 0,
        }
    }

    /// Reads up to `len` bytes. Memory is allocated only as they arrive, since `len` is not trusted.
    fn take(&mut self, len: u64) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        self.packed += (&mut self.stream).take(len).read_to_end(&mut bytes)? as u64;
        Ok(bytes)
    }

    fn take_all(&mut self, len: i64) -> Result<Vec<u8>, Fault> {
        let bytes = self.take(len.try_into().map_err(|_| damaged())?)?;
        if bytes.len() as i64 == len {
            Ok(bytes)
        } else {
            Err(Fault::malformed(NAME, "it is cut short"))
        }
    }

    /// The metadata of the next message.
    pub fn metadata(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let is_first = self.packed == 0;
        let mut word = if self.has_ended { return Ok(None) } else { self.take(4)? };
        // Skip the file's magic number and its zero padding.
        while is_first && self.is_file && matches!(&word[..], b"ARRO" | b"W1\0\0" | [0, 0, 0, 0]) {
            word = self.take(4)?;
        }
        if word == CONTINUATION {
            word = self.take_all(4)?;
        }
        match word.first_chunk().map(|&len| i32::from_le_bytes(len)) {
            None if self.is_file || !word.is_empty() => {
                return Err(Fault::malformed(NAME, "it is cut short"));
            }
            None | Some(0) => self.has_ended = true,
            Some(len) => return self.take_all(len.into()).map(Some),
        }
        Ok(None)
    }

    /// The next batch of rows, as a struct of the `fields`.
    pub fn batch(&mut self, fields: &[Field]) -> Result<Option<Array>, Fault> {
        while let Some(metadata) = self.metadata()? {
            let body =
                Bytes::from(self.take_all(MessageRef::read_as_root(&metadata)?.body_length()?)?);
            match header(&metadata)? {
                MessageHeaderRef::RecordBatch(batch) => {
                    let mut parts = self.parts(batch, &body)?;
                    let children = fields
                        .iter()
                        .map(|field| self.array(field, field.dictionary, &mut parts))
                        .collect::<Option<_>>();
                    let len =
                        u64::try_from(batch.length()?).ok().filter(|&len| len <= parts.most_values);
                    let (children, len) = children.zip(len).ok_or_else(damaged)?;
                    return Ok(Some(Array { len: len as usize, children, ..Array::default() }));
                }
                MessageHeaderRef::DictionaryBatch(batch) => {
                    let mut parts = self.parts(batch.data()?.ok_or_else(damaged)?, &body)?;
                    let values = Field::with_dictionary(fields, batch.id()?)
                        .and_then(|field| self.array(field, None, &mut parts));
                    let dictionary = self.dictionaries.entry(batch.id()?).or_default();
                    if !batch.is_delta()? {
                        dictionary.clear();
                    }
                    dictionary.push(Arc::new(values.ok_or_else(damaged)?));
                }
                _ => return Err(damaged()),
            }
        }
        Ok(None)
    }

    fn parts(&mut self, batch: RecordBatchRef, body: &Bytes) -> Result<Parts, Fault> {
        let codec = batch.compression()?.map(|compression| compression.codec()).transpose()?;
        let mut buffers = Vec::new();
        for buffer in batch.buffers()?.into_iter().flatten() {
            let [start, len] = [buffer.offset(), buffer.length()]
                .map(|n| usize::try_from(n).unwrap_or(usize::MAX));
            let bytes = body
                .slice_ref(body.get(start..).and_then(|rest| rest.get(..len)).ok_or_else(damaged)?);
            buffers.push(match codec.filter(|_| len > 0) {
                Some(codec) => self.unpack(&bytes, codec)?,
                None => bytes,
            });
        }
        let lengths: Vec<_> = batch
            .nodes()?
            .into_iter()
            .flatten()
            .map(|node| (node.length(), node.null_count()))
            .collect();
        let view_buffers: Vec<_> = batch.variadic_buffer_counts()?.into_iter().flatten().collect();
        // Null arrays take no bytes, so their lengths need a bound of their own.
        let most_values = 8 * buffers
            .iter()
            .map(|buffer| buffer.len() as u64)
            .sum::<u64>()
            .min(body.len() as u64 + self.unpacked);
        Ok(Parts {
            lengths: lengths.into_iter(),
            buffers: buffers.into_iter(),
            view_buffers: view_buffers.into_iter(),
            most_values,
        })
    }

    /// Decompresses a buffer, which begins with its full length, or with -1 if it is not compressed.
    fn unpack(&mut self, buffer: &Bytes, codec: CompressionType) -> Result<Bytes, Fault> {
        let (&len, packed) = buffer.split_first_chunk().ok_or_else(damaged)?;
        let Ok(len) = u64::try_from(i64::from_le_bytes(len)) else { return Ok(buffer.slice(8..)) };
        self.unpacked = self.unpacked.saturating_add(len);
        if limits::is_bomb(self.packed, self.unpacked) {
            return Err(Fault::too_compressed());
        }
        let mut bytes = Vec::new();
        let read = match codec {
            CompressionType::Lz4Frame => {
                lz4_flex::frame::FrameDecoder::new(packed).take(len).read_to_end(&mut bytes)
            }
            CompressionType::Zstd => zstd::Decoder::new(packed)
                .and_then(|decoder| decoder.take(len).read_to_end(&mut bytes)),
        };
        if read.is_ok_and(|read| read as u64 == len) { Ok(bytes.into()) } else { Err(damaged()) }
    }

    fn array(
        &self,
        field: &Field,
        keys: Option<(i64, ArrayType)>,
        parts: &mut Parts,
    ) -> Option<Array> {
        let (len, nulls) =
            parts.lengths.next().filter(|&(len, _)| len as u64 <= parts.most_values)?;
        let kind = keys.map_or(field.kind, |keys| keys.1);
        let count = match kind {
            ArrayType::Null => return Some(Array { len: len as usize, ..Array::default() }),
            ArrayType::Struct | ArrayType::FixedList(_) => 0,
            ArrayType::Variable(..) => 2,
            ArrayType::View(_) => {
                usize::try_from(parts.view_buffers.next()?).ok()?.checked_add(1)?
            }
            _ => 1,
        };
        let validity = Some(parts.buffers.next()?).filter(|_| nulls != 0).unwrap_or_default();
        let buffers = parts.buffers.by_ref().take(count).collect();
        let children = field
            .children
            .iter()
            .filter(|_| keys.is_none())
            .map(|child| self.array(child, child.dictionary, parts));
        let dictionary =
            keys.map(|(id, kind)| (kind, self.dictionaries.get(&id).cloned().unwrap_or_default()));
        Some(Array {
            len: len as usize,
            validity,
            buffers,
            children: children.collect::<Option<_>>()?,
            dictionary,
        })
    }
}
