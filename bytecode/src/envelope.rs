//! The frame around everything that tactus stores in binary, and the only user of `bincode`.
//!
//! | bytes | content |
//! | --- | --- |
//! | 4 | magic: which kind of file |
//! | 2 | format version, little-endian |
//! | 4 | length of the body, little-endian |
//! | 4 | CRC-32 of the body, little-endian |
//! | | the body |

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::limits;

const HEADER_BYTES: usize = 14;

/// One kind of file.
pub struct Format {
    pub magic: [u8; 4],
    pub version: u16,
    /// What people call it.
    pub noun: &'static str,
}

pub const MODULE: Format = Format { magic: *b"TMOD", version: 1, noun: "module" };
pub const CHECKPOINT: Format = Format { magic: *b"TCHK", version: 1, noun: "checkpoint" };
/// Of a checkpoint, which shares it with others.
pub const PART: Format = Format { magic: *b"TPRT", version: 1, noun: "part" };

/// It bounds what a damaged length can make the decoder ask for.
fn config<const BYTES: usize>() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<BYTES>()
}

impl Format {
    pub fn encode<T: Serialize>(&self, value: &T) -> Vec<u8> {
        let body =
            bincode::serde::encode_to_vec(value, bincode::config::standard()).expect("plain data always encodes");
        self.seal(&body)
    }

    /// Puts the header on a body.
    pub fn seal(&self, body: &[u8]) -> Vec<u8> {
        let (length, checksum) = (body.len() as u32, crc32fast::hash(body));
        [&self.magic[..], &self.version.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
    }

    /// The body of a file whose header is right.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8], String> {
        let Format { magic, version, noun } = self;
        if !bytes.starts_with(magic) {
            return Err(format!("it is not a tactus {noun}"));
        }
        let (header, body) = bytes.split_first_chunk::<HEADER_BYTES>().ok_or("it is cut short in its header")?;
        let [_, _, _, _, v0, v1, l0, l1, l2, l3, c0, c1, c2, c3] = *header;
        let (found, length) = (u16::from_le_bytes([v0, v1]), u32::from_le_bytes([l0, l1, l2, l3]));
        if found != *version {
            Err(format!("it is a {noun} of format {found}, and this tactus reads format {version}"))
        } else if body.len() != length as usize {
            Err(format!("it should have {length} bytes after its header, and has {}", body.len()))
        } else if crc32fast::hash(body) != u32::from_le_bytes([c0, c1, c2, c3]) {
            Err("it is damaged: its checksum does not match".to_owned())
        } else {
            Ok(body)
        }
    }

    pub fn decode<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, String> {
        let body = self.open(bytes)?;
        let decoded = match self.magic == MODULE.magic {
            true => bincode::serde::decode_from_slice(body, config::<{ limits::MODULE_BYTES }>()),
            false => bincode::serde::decode_from_slice(body, config::<{ u32::MAX as usize }>()),
        };
        match decoded {
            Ok((value, used)) if used == body.len() => Ok(value),
            Ok(_) => Err("it is damaged: there are bytes after its end".to_owned()),
            Err(error) => Err(format!("it is damaged: {error}")),
        }
    }
}
