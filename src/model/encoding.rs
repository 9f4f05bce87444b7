//! Text in any common encoding.

use std::borrow::Cow;

pub const NOT_UTF8: &str = "not UTF-8, so read as Windows-1252; save the file as UTF-8";

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, into text with `\n` line ends and no
/// NUL. Bytes that are not UTF-8 are read as Windows-1252, a superset of Latin-1.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let mut text = match utf16_order(bytes) {
        Some(unit) => utf16(bytes, unit).into(),
        None => str::from_utf8(bytes).map_or_else(|_| mixed(bytes).into(), Cow::Borrowed),
    };
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned().into();
    }
    if text.contains('\r') || text.contains('\0') {
        text = text
            .replace('\0', "")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .into();
    }
    text
}

/// The number of the first line on which [`decode`] had to guess the encoding.
pub fn first_guessed_line(bytes: &[u8]) -> Option<usize> {
    let valid = &bytes[..str::from_utf8(bytes).err()?.valid_up_to()];
    utf16_order(bytes)
        .is_none()
        .then(|| valid.iter().filter(|&&byte| byte == b'\n').count() + 1)
}

fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units)
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn mixed(bytes: &[u8]) -> String {
    const FROM_0X80: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
    let legacy = |&byte: &u8| {
        FROM_0X80
            .chars()
            .nth(usize::from(byte & 0x7f))
            .unwrap_or(char::from(byte))
    };
    bytes
        .utf8_chunks()
        .flat_map(|chunk| {
            chunk
                .valid()
                .chars()
                .chain(chunk.invalid().iter().map(legacy))
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_alike() {
        let text = "[A]\r\nName=Café €\r\n";
        let units = || text.encode_utf16();
        let files: [Vec<u8>; 6] = [
            format!("\u{feff}{text}\0").into(),
            [0xfeff]
                .into_iter()
                .chain(units())
                .flat_map(u16::to_le_bytes)
                .collect(),
            [0xfeff]
                .into_iter()
                .chain(units())
                .flat_map(u16::to_be_bytes)
                .collect(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
            b"[A]\rName=Caf\xe9 \x80\r".into(),
        ];
        for file in files {
            assert_eq!(decode(&file), "[A]\nName=Café €\n");
        }
    }
}
