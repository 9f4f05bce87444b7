//! Seeded mutation fuzzing of everything that parses outside input. The long form runs each for ten
//! minutes.

use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use doorsill::model::layout::edit::Edit;
use doorsill::model::layout::{Installed, Item, ItemId, Layout};
use doorsill::model::search::Index;
use doorsill::model::text::alphabetical;
use doorsill::model::{Usage, widget};
use doorsill::storage::Stored;
use doorsill::storage::catalog::Entry;
use doorsill::storage::catalog::exec::{Exec, Fields};

use crate::{rounds, seeded};

/// Mutates `seeds`, and whichever inputs `check` found well-formed, so that the changes pile up.
fn fuzz(seeds: &[&str], tokens: &str, check: impl Fn(&[u8]) -> bool + std::panic::RefUnwindSafe) {
    let mut random = seeded();
    let started = Instant::now();
    let tokens: Vec<_> = tokens
        .split('·')
        .chain([
            "\0", "\n", "\r", " ", "\\", "\"", "é", "漢", "\u{feff}", "\u{202e}",
        ])
        .collect();
    let mut corpus: Vec<Vec<u8>> = seeds.iter().map(|seed| seed.as_bytes().to_vec()).collect();
    let mut tried = 0_u64;
    let mut accepted = 0_u64;
    while tried < 5000 || started.elapsed() < Duration::from_secs(rounds(0, 600) as u64) {
        let mut input = corpus[random.below(corpus.len())].clone();
        for _ in 0..=random.below(3) {
            let other = &corpus[random.below(corpus.len())];
            let [(start, end), (from, to)] = [input.len(), other.len()].map(|length| {
                let start = random.below(length + 1);
                (start, length.min(start + random.below(24)))
            });
            match random.below(5) {
                0 => drop(input.drain(start..end)),
                1 => input.insert(start, random.below(256) as u8),
                2 => drop(input.splice(start..end, other[from..to].iter().copied())),
                _ => drop(input.splice(start..start, tokens[random.below(tokens.len())].bytes())),
            }
        }
        let is_well_formed = std::panic::catch_unwind(|| check(&input))
            .unwrap_or_else(|_| panic!("on b\"{}\"", input.escape_ascii()));
        tried += 1;
        accepted += u64::from(is_well_formed);
        if is_well_formed && input.len() < 2000 {
            corpus.push(input);
            if corpus.len() > 500 {
                corpus.swap_remove(seeds.len() + random.below(400));
            }
        }
    }
    println!("{tried} inputs, {accepted} of them well-formed");
    assert!(accepted > tried / 50 && accepted < tried);
}

#[test]
fn the_entry_reader() {
    let seed = "[Desktop Entry]\nType=Application\nName=A b\nName[de]=Ä\nExec=a %U\nKeywords=a\\;b;\nActions=x;\n[Desktop Action x]\nName=X\nExec=b\n";
    let tokens = "[·]·=·;·#·[de]·[$e]·${·$·\\s·\nPath[$e]=~/$HOME·\nIcon=·\nTryExec='·\nX-Doorsill-Priority=-·\nDBusActivatable=1·\nX-Ubuntu-Gettext-Domain=a·\nX-Doorsill-Home=1·\nX-Doorsill-Widget=2x1·\nX-Doorsill-Preview={}";
    fuzz(&[seed], tokens, |input| {
        let entry = Entry::read("a.b.desktop", Path::new("/a"), input, &["de".into()]);
        assert!(!entry.app.name.is_empty() && entry.declared.priority.abs() <= 1000);
        assert!(
            !serde_json::to_string(&entry.app)
                .unwrap()
                .replace("\\\\", "")
                .contains("\\u0000"),
            "GTK takes no NUL"
        );
        alphabetical(&entry.app.name);
        let index = Index::new([&entry.app]);
        index.search(
            &String::from_utf8_lossy(&input[input.len().saturating_sub(9)..]),
            &Default::default(),
            &Usage::default(),
        );
        entry.fault.is_none()
    });
}

#[test]
fn the_exec_splitter() {
    let file = OsString::from("/a b'\"%U");
    fuzz(
        &[
            "prog --x=%f \"a b\" 'c d' e\\ f",
            "env A=b sh -c 'x \"%u\" $(y %F)' %i %c %k",
        ],
        "%·%f·%U·%%·%i·'·#·$(·)·-c·-e·://·%20",
        |input| {
            let Ok(exec) = Exec::parse(&String::from_utf8_lossy(input)) else {
                return false;
            };
            exec.program_name();
            for files in [&[][..], &[file.clone(), file.clone()]] {
                let commands = exec.commands(&Fields {
                    name: "N n",
                    icon: "i",
                    location: "/l".as_ref(),
                    files,
                });
                assert!(
                    (1..=2).contains(&commands.len())
                        && commands.iter().all(|argv| argv[0] == exec.program())
                );
                assert!(
                    files.is_empty()
                        || commands
                            .concat()
                            .iter()
                            .any(|word| word.to_string_lossy().contains("/a b'")),
                    "the file is lost"
                );
            }
            true
        },
    );
}

#[test]
fn the_widget_line_reader() {
    let seed = r#"{"title": "Tea", "text": "a\nb", "icon": "alarm", "progress": 0.3, "buttons": [{"id": "stop", "label": "Stop"}]}"#;
    let tokens = r#"[·]·{·}·,·:·null·1e999·-·\u0000·\ud800·\n·{"id":1},·"text":·{}"#;
    fuzz(&[seed], tokens, |input| {
        let read = |size: usize| {
            let mut reader = widget::Reader::default();
            let last = input
                .chunks(size)
                .filter_map(|piece| reader.feed(piece))
                .last();
            reader.finish().or(last)
        };
        let whole = read(input.len().max(1));
        assert_eq!(read(7), whole, "it matters where the pipe cuts");
        let Some(widget::Card { content, fault }) = whole else {
            return false;
        };
        let labels = content.buttons.iter().map(|button| &button.label);
        for line in labels.chain([&content.title]).chain(&fault) {
            assert!(!line.contains(char::is_control) && line.chars().count() <= 256);
        }
        assert!(!(content.text + &content.icon).contains('\0') && content.progress <= Some(1000));
        fault.is_none()
    });
}

#[test]
fn the_layout_loader() {
    let tokens = "\"a\",·\"b\",·[·]·{·}·,·null·-1·4294967295·\\u0000·\\ud800·{\"id\":1,\"name\":\"\",\"apps\":[]},·{\"id\":1,\"name\":\"x\",\"apps\":[\"c\",\"d\"]},";
    let seed = r#"{"version":1,"order":"use","dock":["a"],"hidden":["e"],"items":["b",{"id":1,"name":"F","apps":["c","d"]},{"widget":"w"},"a"]}"#;
    fuzz(&[seed], tokens, |input| {
        let Ok(mut layout) = Layout::parse(Path::new("/l"), input).map(|loaded| loaded.content)
        else {
            return false;
        };
        let installed = Installed {
            apps: vec!["a", "b", "c", "d", "e"],
            widgets: vec!["w"],
            favourites: &[],
            usage: &Usage::default(),
        };
        for edit in [
            Edit::SortFolder(1),
            Edit::Group {
                app: "a".into(),
                onto: ItemId::App("b".into()),
                name: "G".into(),
            },
            Edit::Move {
                item: ItemId::Folder(1),
                before: None,
            },
        ] {
            layout.apply(edit, &installed);
            let arranged = layout.arrange(&installed);
            let mut apps: Vec<_> = arranged
                .items
                .iter()
                .flat_map(Item::apps)
                .chain(&arranged.dock)
                .chain(&arranged.hidden)
                .collect();
            apps.sort();
            assert_eq!(apps, installed.apps);
        }
        true
    });
}
