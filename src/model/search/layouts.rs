//! What a query would be, had the keyboard been in another layout.

/// The letter keys and their neighbours, row by row. Each layout below lists the same keys.
const LATIN: &str = "`qwertyuiop[]asdfghjkl;'zxcvbnm,./";

const OTHERS: [&str; 9] = [
    // Russian, Ukrainian, Belarusian and Bulgarian.
    "ёйцукенгшщзхъфывапролджэячсмитьбю.",
    "'йцукенгшщзхїфівапролджєячсмитьбю.",
    "ёйцукенгшўзх'фывапролджэячсмітьбю.",
    "(,уеишщксдзц;ьяаожгтнвмчюйъэфхпрлб",
    // Greek, Hebrew, Arabic, Persian and Thai.
    "`;ςερτυθιοπ[]ασδφγηξκλ;'ζχψωβνμ,./",
    ";/'קראטוןםפ][שדגכעיחלךף,זסבהנמצתץ.",
    "ذضصثقفغعهخحجدشسيبلاتنمكطئءؤرﻻىةوزظ",
    "`ضصثقفغعهخحجچشسیبلاتنمکگظطزرذدپو./",
    "_ๆไำพะัีรนยบลฟหกดเ้่าสวงผปแอิืทมใฝ",
];

/// `None` if `from` has no key for one of the letters.
fn retyped(query: &str, from: &str, to: &str) -> Option<String> {
    let retype = |typed: char| match from.chars().position(|own| own == typed) {
        Some(key) => to.chars().nth(key),
        None => (!typed.is_alphabetic()).then_some(typed),
    };
    query.chars().map(retype).collect()
}

/// The same keys in Latin letters if the query is in others, and the other way round if it is not.
pub fn alternatives(query: &str) -> Vec<String> {
    let query = query.to_lowercase();
    let in_other = |layout| {
        if query.is_ascii() {
            retyped(&query, LATIN, layout)
        } else {
            retyped(&query, layout, LATIN)
        }
    };
    let mut all: Vec<_> = OTHERS
        .into_iter()
        .filter_map(in_other)
        .filter(|other| *other != query)
        .collect();
    all.sort();
    all.dedup();
    all
}

#[test]
fn every_layout_lists_every_key() {
    assert_eq!(
        OTHERS.map(|layout| layout.chars().count()),
        [LATIN.len(); 9]
    );
}
