//! What each kind of query finds.

use super::*;
use crate::model::Action;

fn apps() -> Vec<App> {
    let app = |name: &str| App {
        id: name.into(),
        name: name.into(),
        ..App::default()
    };
    let private = Action {
        id: "p".into(),
        name: "New Private Window".into(),
        command: None,
    };
    vec![
        App {
            keywords: "calc\nspreadsheet".into(),
            ..app("Abacus")
        },
        app("Calc"),
        app("Calculator"),
        App {
            original_name: "Files".into(),
            program: "nautilus".into(),
            ..app("Dateien")
        },
        app("Éditeur de Größe"),
        App {
            generic_names: vec!["Web Browser".into()],
            actions: vec![private],
            ..app("Firefox")
        },
        app("LibreOffice Calc"),
        app("Recalculate"),
        app("文本编辑器"),
        app("ターミナル"),
    ]
}

fn search_with(query: &str, hidden: &[&str], usage: &Usage) -> Vec<String> {
    let hidden = hidden.iter().map(|&id| id.to_owned()).collect();
    Index::new(&apps()).search(query, &hidden, usage)
}

fn search(query: &str) -> Vec<String> {
    search_with(query, &[], &Usage::default())
}

#[test]
fn exact_and_prefix_matches_lead() {
    assert_eq!(
        search("calc"),
        [
            "Calc",
            "Calculator",
            "LibreOffice Calc",
            "Abacus",
            "Recalculate"
        ]
    );
}

#[test]
fn each_way_of_naming_an_app_finds_it() {
    let ways = [
        ("Dateien", vec!["files", "nautilus", "DATEI"]),
        (
            "Éditeur de Größe",
            vec!["editeur", "ÉDIT", "grosse edit", "e\u{301}diteur"],
        ),
        (
            "Firefox",
            vec![
                "browser web",
                "private",
                "ｆｉｒｅ",
                "fierfox",
                "firfox",
                "firrefox",
                "girefox",
            ],
        ),
        (
            "LibreOffice Calc",
            vec!["loc", "lc", "calc libre", "libreofficecalc", "office"],
        ),
        ("文本编辑器", vec!["编辑", "文"]),
        ("ターミナル", vec!["たーみ"]),
    ];
    for (name, queries) in ways {
        for query in queries {
            assert_eq!(
                search(query).first().map(String::as_str),
                Some(name),
                "{query}"
            );
        }
    }
}

#[test]
fn two_slips_or_a_stray_word_find_nothing() {
    for query in ["fiarfix", "firefox zzz", "xyz", "+++"] {
        assert_eq!(search(query), [""; 0], "{query}");
    }
}

#[test]
fn recent_use_breaks_ties_only() {
    let mut usage = Usage::default();
    usage.record_at("Calculator", 1);
    assert_eq!(search_with("cal", &[], &usage)[..2], ["Calculator", "Calc"]);
    assert_eq!(
        search_with("calc", &[], &usage)[..2],
        ["Calc", "Calculator"]
    );
}

#[test]
fn a_hidden_match_does_not_stop_the_guessing() {
    assert_eq!(search("ecalc"), ["Recalculate"]);
    assert_eq!(
        search_with("ecalc", &["Recalculate"], &Usage::default())[..2],
        ["Calc", "Calculator"]
    );
}

fn among(names: &[&str], query: &str) -> Vec<String> {
    let apps: Vec<_> = names
        .iter()
        .map(|&name| App {
            id: name.into(),
            name: name.into(),
            ..App::default()
        })
        .collect();
    Index::new(&apps).search(query, &BTreeSet::new(), &Usage::default())
}

#[test]
fn a_name_is_found_in_the_wrong_layout_by_sound_with_gaps_and_whatever_the_punctuation() {
    let ways: [(&str, &[&str]); 14] = [
        (
            "Firefox",
            &[
                "ашку",
                "АШКУАЩЧ",
                "φιρε",
                "כןרק",
                "بهقث",
                "ffx",
                "frfx",
                "firefox.",
                "fire-fox",
            ],
        ),
        ("Sway", &["іцфн", "ыцфн"]),
        ("Блокнот", &[",kjr", ",kjryjn"]),
        ("Мой почтовый ящик", &["vjq", "gjxn", "zobr vjq"]),
        ("Αριθμομηχανή", &["ariumo"]),
        (
            "记事本",
            &[
                "jishiben", "jsb", "jshb", "jishib", "ji shi", "ji'shi", "shiben", "记shi",
            ],
        ),
        ("音乐", &["yinyue", "yinle", "yy", "yl"]),
        ("QQ浏览器", &["qqllq", "liulanqi"]),
        ("绿色", &["lvse", "luse"]),
        (
            "Advanced Wi-Fi",
            &["wifi", "wi fi", "wi_fi", "wifi/advanced"],
        ),
        ("0 A.D.", &["0ad", "ad"]),
        (
            "Baldur’s Gate: Enhanced",
            &["baldurs gate", "gate enhanced", "gate, baldur's", "bgate"],
        ),
        ("Email", &["e-mail"]),
        ("Thunderbird", &["tbird", "thbd"]),
    ];
    let names = ways.map(|(name, _)| name);
    for (name, queries) in ways {
        for query in queries {
            assert!(
                among(&names, query).iter().any(|found| found == name),
                "{query}"
            );
        }
    }
    for query in ["xff", "jbs", "jishibenx", "щщщ", "..."] {
        assert_eq!(among(&names, query), [""; 0], "{query}");
    }
}

#[test]
fn what_was_typed_goes_before_what_may_have_been_meant() {
    assert_eq!(among(&["Firefox", "Stuffx"], "ffx"), ["Stuffx", "Firefox"]);
    assert_eq!(among(&["记事本", "My JSB"], "jsb"), ["My JSB", "记事本"]);
    assert_eq!(
        among(&["Firefox", "Наташку"], "ашку"),
        ["Наташку", "Firefox"]
    );
    assert_eq!(among(&["Main Paper", "Mops"], "maps"), ["Mops"]);
    assert_eq!(among(&["Mail Apps", "Mops"], "maps"), ["Mops", "Mail Apps"]);
}

#[test]
fn habit_outweighs_one_launch_and_fades() {
    const DAY: u64 = 24 * 60 * 60 * 1000;
    let leader = |launches: &[(&str, u64, u64)]| {
        let mut usage = Usage::default();
        for &(id, times, day) in launches {
            (0..times).for_each(|time| usage.record_at(id, (20_000 + day) * DAY + time));
        }
        search_with("cal", &[], &usage).remove(0)
    };
    assert_eq!(
        leader(&[("Calculator", 30, 0), ("Calc", 1, 7)]),
        "Calculator"
    );
    assert_eq!(leader(&[("Calculator", 30, 0), ("Calc", 1, 90)]), "Calc");
    assert_eq!(
        leader(&[("Calc", 1, 0), ("Calculator", 1, 1)]),
        "Calculator"
    );
    assert_eq!(
        leader(&[("Calc", 999, 0), ("Calculator", 5, 399), ("Calc", 1, 400)]),
        "Calculator"
    );
}

#[test]
fn a_category_finds_its_apps_after_those_with_the_word_in_their_name() {
    let app = |name: &str, categories: &str| App {
        id: name.into(),
        name: name.into(),
        categories: categories.split(';').map(Into::into).collect(),
        ..App::default()
    };
    let index = Index::new(&[
        app("Chess", "GTK;GNOME;Game;BoardGame"),
        app("Endgame Notes", "Office;X-Board"),
        app("Lyre", "AudioVideo;Audio"),
    ]);
    let found = |query| index.search(query, &BTreeSet::new(), &Usage::default());
    assert_eq!(found("game"), ["Endgame Notes", "Chess"]);
    assert_eq!([found("games"), found("board games")], [["Chess"]; 2]);
    assert_eq!(found("music"), ["Lyre"]);
    assert_eq!(found("gtk"), [""; 0]);
}

#[test]
fn settings_and_commands_go_by_their_everyday_words() {
    use crate::model::Power;
    use crate::model::settings::{Abilities, Need};
    let abilities = Abilities::of([(Need::Network, true), (Need::Displays, true)]);
    let titles = |hits: Vec<Hit>| hits.into_iter().map(|hit| hit.title).collect::<Vec<_>>();
    for (query, page) in [
        ("wifi", "Network"),
        ("airplane", "Network"),
        ("bright", "Displays"),
        ("dark mode", "Home"),
        ("trackpad", "Keyboard and pointer"),
    ] {
        assert_eq!(titles(settings(query, abilities)), [page]);
    }
    assert_eq!(titles(settings("earbuds", abilities)), [""; 0]);
    for (query, command) in [
        ("sleep", "Suspend"),
        ("shut down", "Power off"),
        ("logout", "Log out"),
    ] {
        assert_eq!(titles(commands(query, &Power::ALL)), [command]);
    }
    assert_eq!(titles(commands("turn down", &Power::ALL)), [""; 0]);
    assert_eq!(titles(commands("sleep", &[Power::Lock])), [""; 0]);
}
