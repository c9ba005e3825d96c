//! Requests and replies as they are on the wire.
//!
//! tokio-modbus 0.17 has a server, but its decoder overflows on a large quantity and takes a count of coils on trust.

use tactus_hal::{Area, Span};

/// The transaction, the protocol, the length and the unit.
pub(super) const HEADER: usize = 7;
const LONGEST_BODY: usize = 253;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exception {
    Function = 1,
    Address = 2,
    Value = 3,
    Failure = 4,
}

/// A coil is a word that is 0 or 1.
#[derive(Debug)]
pub(super) enum Request {
    Read(Span),
    Write(Span, Vec<u16>),
}

/// Of the body that follows, unless this is not Modbus.
pub(super) fn length(&[_, _, protocol @ .., high, low, _]: &[u8; HEADER]) -> Option<usize> {
    let length = usize::from(u16::from_be_bytes([high, low])).checked_sub(1)?;
    (protocol == [0, 0] && (1..=LONGEST_BODY).contains(&length)).then_some(length)
}

impl Request {
    /// `body` is not empty.
    pub fn read(body: &[u8]) -> Result<Request, Exception> {
        let (area, most) = match body[0] {
            1 => (Area::Coil, 2_000),
            2 => (Area::Discrete, 2_000),
            3 => (Area::Holding, 125),
            4 => (Area::Input, 125),
            5 | 15 => (Area::Coil, 1_968),
            6 | 16 => (Area::Holding, 123),
            _ => return Err(Exception::Function),
        };
        let &[function, a, b, c, d, ref rest @ ..] = body else { return Err(Exception::Value) };
        let (address, count) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
        let (many, is_counted) = (usize::from(count), |size: u8, data: &[u8]| usize::from(size) == data.len());
        let words: Option<Vec<u16>> = match (function, rest) {
            (1..=4, []) => None,
            (5, []) if matches!(count, 0 | 0xFF00) => Some(vec![(count != 0).into()]),
            (6, []) => Some(vec![count]),
            (15, [size, data @ ..]) if is_counted(*size, data) && data.len() == many.div_ceil(8) => {
                Some((0..many).map(|at| (data[at / 8] >> (at % 8) & 1).into()).collect())
            }
            (16, [size, data @ ..]) if is_counted(*size, data) && data.len() == 2 * many => {
                Some(data.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect())
            }
            _ => return Err(Exception::Value),
        };
        let span = Span { area, address, len: words.as_ref().map_or(count, |words| words.len() as u16) };
        match words {
            _ if !(1..=most).contains(&span.len) => Err(Exception::Value),
            _ if span.end() > 1 << 16 => Err(Exception::Address),
            Some(words) => Ok(Request::Write(span, words)),
            None => Ok(Request::Read(span)),
        }
    }
}

/// To the request with this header and body. An outcome has the words that were read.
pub(super) fn reply(header: &[u8; HEADER], body: &[u8], outcome: Result<Vec<u16>, Exception>) -> Vec<u8> {
    let counted = |bytes: Vec<u8>| [&[body[0], bytes.len() as u8], &bytes[..]].concat();
    let body = match (body[0], outcome) {
        (function, Err(exception)) => vec![function | 0x80, exception as u8],
        (1 | 2, Ok(bits)) => {
            counted(bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | bit as u8)).collect())
        }
        (3 | 4, Ok(words)) => counted(words.into_iter().flat_map(u16::to_be_bytes).collect()),
        (_, Ok(_)) => body[..5].to_vec(),
    };
    [&header[..4], &(body.len() as u16 + 1).to_be_bytes(), &header[6..], &body].concat()
}
