//! Messages between our own processes: postcard, each after its length.

use std::io::{self, Read};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A message with its length in front.
pub fn encode(message: &impl Serialize) -> Vec<u8> {
    let mut frame = postcard::to_stdvec(&([0_u8; 4], message)).unwrap_or_else(|_| vec![0; 4]);
    let length = frame.len() as u32 - 4;
    frame[..4].copy_from_slice(&length.to_ne_bytes());
    frame
}

/// Reads one message. `UnexpectedEof` means that the bytes end before it does.
pub fn decode<T: DeserializeOwned>(mut bytes: impl Read) -> io::Result<T> {
    let mut length = [0; 4];
    let mut body = Vec::new();
    bytes.read_exact(&mut length)?;
    let length = u32::from_ne_bytes(length) as usize;
    body.try_reserve_exact(length).map_err(io::Error::other)?;
    if bytes.take(length as u64).read_to_end(&mut body)? < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    postcard::from_bytes(&body).map_err(|_| {
        io::Error::other("doorsill and doorsill-ui differ in version; restart Doorsill")
    })
}
