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

/// A short name that is not UTF-8, in the older encoding that was common for `locale`, such as
/// `ja_JP`. Old routers send their networks' names so.
pub fn decode_name(bytes: &[u8], locale: &str) -> String {
    const BY_LOCALE: [(&[&str], &[&str]); 12] = [
        (&["zh_TW", "zh_HK"], &["BIG5"]),
        (&["zh"], &["GB18030"]),
        (&["ja"], &["EUC-JP", "SHIFT_JIS"]),
        (&["ko"], &["EUC-KR"]),
        (&["th"], &["TIS-620"]),
        (&["be", "bg", "mk", "ru", "sr", "uk"], &["WINDOWS-1251"]),
        (
            &["cs", "hr", "hu", "pl", "ro", "sk", "sl"],
            &["WINDOWS-1250"],
        ),
        (&["el"], &["WINDOWS-1253"]),
        (&["tr"], &["WINDOWS-1254"]),
        (&["he"], &["WINDOWS-1255"]),
        (&["ar", "fa", "ur"], &["WINDOWS-1256"]),
        (&["et", "lt", "lv"], &["WINDOWS-1257"]),
    ];
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let suits = |start: &&str| {
        let rest = locale.strip_prefix(*start);
        rest.is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    };
    let row = BY_LOCALE
        .iter()
        .find(|(locales, _)| locales.iter().any(suits));
    let mut encodings = row.into_iter().flat_map(|(_, encodings)| *encodings);
    let converted = encodings.find_map(|encoding| glib::convert(bytes, "UTF-8", *encoding).ok());
    converted.map_or_else(|| mixed(bytes), |(text, _)| mixed(&text))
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

#[test]
fn a_name_in_an_older_encoding_is_read_by_the_users_language() {
    let names: [(&[u8], &str, &str); 5] = [
        (b"Caf\xe9", "en_GB.UTF-8", "Café"),
        (b"\xbc\xd2", "zh_CN.UTF-8", "家"),
        (b"\x82\xa4\x82\xbf", "ja_JP", "うち"),
        (b"\xc4\xee\xec", "ru", "Дом"),
        ("Café".as_bytes(), "ru", "Café"),
    ];
    for (bytes, locale, name) in names {
        assert_eq!(decode_name(bytes, locale), name);
    }
}
