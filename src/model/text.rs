//! Names and titles: making them safe to pass on, and comparing them as people do.

use std::ffi::CString;

use glib::{Unichar, UnicodeType};

/// One line of bounded length. Any program, or anyone in radio range, can set a title or a name.
pub fn plain(text: &str) -> String {
    const MAX_CHARACTERS: usize = 256;
    let is_break =
        |character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
    let start: String = text.chars().take(MAX_CHARACTERS).collect();
    without_stacked_marks(&start.replace(is_break, " "))
}

/// Leaves each letter as many accents as a real script puts on one. Dozens would be drawn as a
/// tower, over whatever lies above or below the line.
pub fn without_stacked_marks(text: &str) -> String {
    const MAX_MARKS: usize = 4;
    let mut marks = 0;
    let fits = |character: &char| match character.unicode_type() {
        UnicodeType::NonSpacingMark | UnicodeType::EnclosingMark => {
            marks += 1;
            marks <= MAX_MARKS
        }
        // These are no letters, so a stack goes on after them.
        UnicodeType::Format | UnicodeType::SpacingMark => true,
        _ => {
            marks = 0;
            true
        }
    };
    text.chars().filter(fits).collect()
}

/// The same, for text that may have a few lines.
pub fn plain_lines(text: &str) -> String {
    const MAX_LINES: usize = 12;
    let lines: Vec<_> = text.trim_end().lines().take(MAX_LINES).map(plain).collect();
    lines.join("\n")
}

/// The same, for a message: a line may be long, and empty ones are left out.
pub fn paragraphs(text: &str) -> String {
    const MAX_CHARACTERS: usize = 1000;
    const MAX_LINES: usize = 12;
    let start: String = text.trim().chars().take(MAX_CHARACTERS).collect();
    let lines = start.split(['\n', '\u{2028}', '\u{2029}']);
    let lines = lines.map(|line| line.replace(char::is_control, " ").trim_end().to_owned());
    let lines: Vec<_> = lines
        .filter(|line| !line.is_empty())
        .take(MAX_LINES)
        .collect();
    without_stacked_marks(&lines.join("\n"))
}

/// Takes out the few tags and entities that a notification's body may have. Many senders escape
/// nothing, so any other `<` or `&` stays as it is.
pub fn without_markup(body: &str) -> String {
    const ENTITIES: [(&str, &str); 6] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&apos;", "'"),
        ("&#39;", "'"),
        ("&amp;", "&"),
    ];
    let is_tag = |inside: &str| {
        let name = inside.trim_start_matches('/').split([' ', '/']).next();
        matches!(name, Some("a" | "b" | "i" | "u" | "img"))
    };
    let mut pieces = body.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('>').filter(|(inside, _)| is_tag(inside)) {
            Some((_, rest)) => text.push_str(rest),
            None => text.extend(["<", piece]),
        }
    }
    ENTITIES.iter().fold(text, |text, (entity, character)| {
        text.replace(entity, character)
    })
}

#[test]
fn only_a_notifications_own_markup_is_taken_out() {
    let body = "<b>Tea</b> &amp;lt; <a href='x'>cake</a><img src='y'/>, 1 < 2 <span>&c";
    assert_eq!(without_markup(body), "Tea &lt; cake, 1 < 2 <span>&c");
}

/// How many characters must be added, removed or changed to make one word of the other.
pub fn edit_distance(one: &str, other: &str) -> usize {
    let mut row: Vec<usize> = (0..=other.chars().count()).collect();
    for (done, own) in one.chars().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (place, theirs) in other.chars().enumerate() {
            let changed = diagonal + usize::from(own != theirs);
            diagonal = row[place + 1];
            row[place + 1] = changed.min(diagonal + 1).min(row[place] + 1);
        }
    }
    row.last().copied().unwrap_or(0)
}

/// Removes the differences that people do not type: case, accents, width, and the kind of kana.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let decomposed = glib::normalize(
        glib::casefold(text.replace('\0', "")),
        glib::NormalizeMode::All,
    );
    let mut folded = String::with_capacity(decomposed.len());
    for character in decomposed.chars() {
        match character {
            // Latin, Greek and Cyrillic accents, Hebrew and Arabic vowels, and the soft hyphen.
            '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{64b}'..='\u{655}' | '\u{ad}' => {}
            'ァ'..='ヶ' => folded.extend(char::from_u32(u32::from(character) - 0x60)),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'đ' | 'ð' => folded.push('d'),
            'ł' => folded.push('l'),
            'ı' => folded.push('i'),
            '’' => folded.push('\''),
            other => folded.push(other.to_ascii_lowercase()),
        }
    }
    folded
}

/// Puts its length before each number, so that 2 sorts before 10.
fn with_counted_digits(name: &str) -> String {
    let mut counted = String::with_capacity(name.len() + 4);
    let mut rest = name;
    while let Some(start) = rest.find(|character: char| character.is_ascii_digit()) {
        let (before, from_number) = rest.split_at(start);
        rest = from_number.trim_start_matches(|character: char| character.is_ascii_digit());
        let digits = from_number[..from_number.len() - rest.len()].trim_start_matches('0');
        counted.extend([before, &format!("{:02}", digits.len().min(99)), digits]);
    }
    counted + rest
}

/// A key that sorts names as the user's language does, and sensibly in the C locale too. Numbers
/// sort by value.
pub fn alphabetical(name: &str) -> Vec<u8> {
    let name = &with_counted_digits(name);
    let text = CString::new(name.to_lowercase()).unwrap_or_default();
    let mut key = vec![0; 8 * name.len()];
    loop {
        // SAFETY: strxfrm reads a C string, and writes at most the length that it is given.
        let length = unsafe { libc::strxfrm(key.as_mut_ptr().cast(), text.as_ptr(), key.len()) };
        let did_fit = length < key.len();
        key.resize(length + usize::from(!did_fit), 0);
        if did_fit {
            // The C locale leaves text as it is, which would put "é" after "z".
            return if key == text.as_bytes() {
                fold(name).into()
            } else {
                key
            };
        }
    }
}

#[test]
fn towers_of_accents_are_cut_and_real_writing_is_not() {
    for mark in [
        "\u{301}",
        "\u{323}",
        "\u{e49}",
        "\u{20dd}",
        "\u{301}\u{200d}",
    ] {
        let cut = plain(&format!("a{0}b{0}", mark.repeat(30)));
        assert_eq!(cut.matches(mark).count(), 8, "{mark:?}");
    }
    for real in [
        "Vie\u{323}\u{302}t",
        "שָּׁ֑לוֹם",
        "ٱللَّٰهُ",
        "ที่นี่",
        "བསྒྲུབས",
        "လျှော်",
        "स्त्रीं",
        "1\u{fe0f}\u{20e3}",
    ] {
        assert_eq!(plain(real), real);
    }
}

#[test]
fn numbers_sort_by_value() {
    let names = [
        "0 A.D.",
        "7-Zip",
        "2048",
        "Quest",
        "Quest 1.9",
        "Quest 1.10",
        "quest 2",
        "Quest 010",
        "Quest 11b",
        "Quests",
    ];
    assert!(names.is_sorted_by_key(|name| alphabetical(name)));
}
