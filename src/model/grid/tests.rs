//! The grid's rules, under random actions and changes of the apps.

use std::collections::{BTreeSet, HashSet};

use proptest::prelude::*;

use super::Direction::{Backward, Down, Forward, Up};
use super::*;
use crate::model::layout::edit::Edit;
use crate::model::layout::{Installed, ItemId, Layout};
use crate::model::search::{Hit, Subject, WebSearch};
use crate::model::widget::Widget;
use crate::model::{App, AppList, OpenWindow, Usage};

const LIMITS: Limits = Limits {
    page: Span {
        columns: 3,
        rows: 2,
    },
    folder: Span {
        columns: 2,
        rows: 1,
    },
    slices: 3,
    dock_tiles: 5,
    abilities: crate::model::settings::Abilities::NONE,
    is_editable: true,
    can_close_windows: true,
    is_windowed: false,
    has_status: false,
    is_narrow: false,
};

/// The grid, with a stand-in for the screen and for the daemon's store.
struct World {
    state: GridState,
    apps: BTreeSet<String>,
    stored: Layout,
    usage: Usage,
    /// What the menu or dialog that is open offers.
    offered: Vec<Choice>,
}

impl World {
    fn new(apps: &str) -> Self {
        let mut world = Self {
            state: GridState::default(),
            apps: apps.chars().map(String::from).collect(),
            stored: Layout::default(),
            usage: Usage::default(),
            offered: Vec::new(),
        };
        world.learn(News::Limits(LIMITS));
        let widget = |id: &str, columns, rows| Widget {
            id: id.into(),
            name: id.into(),
            span: Span { columns, rows },
            ..Widget::default()
        };
        world.learn(News::Widgets(vec![widget("v", 2, 2), widget("w", 4, 1)]));
        world.send_apps();
        world
    }

    fn send_apps(&mut self) {
        let app = |id: &String| App {
            id: id.clone(),
            name: format!("{id} app"),
            ..App::default()
        };
        self.learn(News::Apps(AppList {
            apps: self.apps.iter().map(app).collect(),
            favourites: vec!["z".into()],
        }));
    }

    fn store(&mut self, edit: Edit) {
        let apps = self.apps.iter().map(String::as_str).collect();
        let installed = Installed {
            apps,
            widgets: vec!["v", "w"],
            favourites: &["z".into()],
            usage: &self.usage,
        };
        self.stored.apply(edit, &installed);
    }

    fn carry_out(&mut self, effects: Vec<Effect>) -> Vec<Effect> {
        for effect in effects.clone() {
            match effect {
                Effect::Save(edit) => {
                    assert!(self.state.places().limits.is_editable);
                    self.store(edit);
                }
                Effect::OpenMenu(menu) => self.offered = menu.groups.concat(),
                Effect::Ask(question) => self.offered = vec![question.safe, question.drastic],
                _ => {}
            }
        }
        effects
    }

    fn act(&mut self, action: Action) -> Vec<Effect> {
        let effects = self.state.handle(action);
        self.carry_out(effects)
    }

    fn learn(&mut self, news: News) -> Vec<Effect> {
        let effects = self.state.learn(news);
        self.carry_out(effects)
    }

    fn play<const N: usize>(&mut self, actions: [Action; N]) -> Vec<Effect> {
        actions
            .into_iter()
            .flat_map(|action| self.act(action))
            .collect()
    }

    fn choose(&mut self, title: &str) -> Vec<Effect> {
        self.act(Action::Menu);
        let choice = self
            .offered
            .iter()
            .find(|choice| choice.title == title)
            .unwrap();
        self.act(Action::Run(choice.command.clone()))
    }

    fn focused(&self) -> String {
        self.state
            .places()
            .current()
            .map(|spot| self.state.model().name(&spot.item))
            .unwrap_or_default()
    }

    fn pages(&self) -> String {
        self.state
            .model()
            .arranged()
            .items
            .iter()
            .map(|item| item.apps().concat())
            .collect::<Vec<_>>()
            .join(" ")
    }
}

fn spot(area: Area, app: &str) -> Spot {
    Spot {
        area,
        item: ItemId::App(app.into()),
    }
}

fn answers(query: &str, app: &str, count: usize) -> News {
    let hit = |result: usize| Hit {
        subject: Subject::Answer {
            app: app.into(),
            result: result.to_string(),
            copy: None,
            is_symbol: false,
        },
        section: app.into(),
        title: result.to_string(),
        text: String::new(),
        icon: String::new(),
    };
    News::Answers(query.into(), (0..count).map(hit).collect())
}

fn launched(effects: &[Effect]) -> Vec<&str> {
    effects
        .iter()
        .filter_map(|effect| {
            if let Effect::Launch { id, .. } = effect {
                Some(&**id)
            } else {
                None
            }
        })
        .collect()
}

#[test]
fn enter_starts_the_first_result_once_and_clears_the_search() {
    let mut world = World::new("abc");
    let search = || [Action::Query("b".into()), Action::Open];
    assert_eq!(launched(&world.play(search())), ["b"]);
    assert_eq!(world.state.places().query, "");
    assert_eq!(launched(&world.play(search())), [""; 0]);
    world.learn(News::Settled("b".into()));
    assert_eq!(launched(&world.play(search())), ["b"]);
}

#[test]
fn the_focus_follows_its_app_and_keeps_the_place_of_one_that_goes() {
    let mut world = World::new("bcdefgh");
    world.act(Action::Focus(Focus::Tile(spot(Area::Pages, "g"))));
    world.apps.insert("a".into());
    world.send_apps();
    assert_eq!(
        (world.focused().as_str(), world.state.places().main.page()),
        ("g app", 1)
    );
    world.choose("Hide");
    assert_eq!(world.focused(), "h app");
}

#[test]
fn a_name_is_saved_on_leaving_its_field_but_not_on_back() {
    let mut world = World::new("abc");
    world.play([
        Action::Lift(spot(Area::Pages, "b")),
        Action::Drop(Some(Target::Onto(ItemId::App("a".into())))),
    ]);
    world.act(Action::Move(Down));
    world.choose("Rename");
    assert_eq!(
        world.play([Action::Name("No".into()), Action::Back, Action::Back]),
        []
    );
    assert_eq!(world.focused(), "Folder");
    world.choose("Rename");
    world.play([
        Action::Name("Yes".into()),
        Action::Press(Button::CloseFolder),
    ]);
    assert_eq!(world.focused(), "Yes");
}

#[test]
fn the_arrows_carry_a_tile_until_it_is_put_down() {
    let mut world = World::new("abcde");
    world.act(Action::Move(Down));
    world.choose("Move");
    let effects = world.play([
        Action::Move(Down),
        Action::Move(Forward),
        Action::Open,
        Action::Move(Backward),
    ]);
    assert_eq!(
        (world.pages().as_str(), world.focused().as_str()),
        ("b c d e a", "e app")
    );
    assert_eq!(launched(&effects), [""; 0]);
}

#[test]
fn a_widget_goes_on_the_page_that_shows() {
    let mut world = World::new("abcdefghi");
    world.play([Action::Page(1), Action::Run(Command::AddWidget("v".into()))]);
    let board = &world.state.places().main;
    assert_eq!((board.page(), board.showing().start), (1, 6));
    assert_eq!(world.focused(), "v");
    world.choose("Remove");
    assert_eq!(world.pages(), "a b c d e f g h i");
}

#[test]
fn back_returns_to_the_app_only_once_the_search_is_empty() {
    let mut world = World::new("abc");
    world.learn(News::OverApps(true));
    assert!(
        !world
            .play([Action::Query("a".into()), Action::Back])
            .contains(&Effect::GoBack)
    );
    assert!(world.act(Action::Back).contains(&Effect::GoBack));
}

#[test]
fn the_web_search_stays_last_and_enter_picks_it_only_once_nothing_else_can_come() {
    let mut world = World::new("abc");
    world.learn(News::WebSearch(WebSearch::configured(
        &Default::default(),
        "",
    )));
    let opened = |effects: Vec<Effect>| {
        let mut all = effects.into_iter();
        all.find_map(|effect| {
            if let Effect::Open(uri) = effect {
                Some(uri)
            } else {
                None
            }
        })
    };
    assert_eq!(
        opened(world.play([Action::Query("6*7".into()), Action::Open])),
        None
    );
    world.learn(answers("6*7", "a", 2));
    let places = world.state.places();
    assert_eq!(
        places.current().map(|spot| spot.item).as_ref(),
        places.main.items().get(2)
    );

    world.play([Action::Home, Action::Query("x & y".into())]);
    world.learn(News::Answered("x & y".into()));
    let address = opened(world.act(Action::Open)).unwrap();
    assert_eq!(address, "https://duckduckgo.com/?q=x%20%26%20y");
}

#[derive(Clone, Debug)]
enum Step {
    Act(Action),
    /// Opens the focused tile's menu, and takes one of its choices.
    Choose(prop::sample::Index),
    /// Takes a choice of the last menu, however stale that is.
    ChooseAgain(prop::sample::Index),
    Drag(Spot, Option<Target>),
    Learn(News),
    Install(String),
    Remove(String),
    /// An edit from the command line.
    Elsewhere(Edit),
}

fn step() -> impl Strategy<Value = Step> {
    use prop::sample::select;
    let app = || "[a-nz]";
    let item = move || prop_oneof![4 => app().prop_map(ItemId::App), 1 => (1..3_u32).prop_map(ItemId::Folder), 1 => "[v-x]".prop_map(ItemId::Widget)];
    let areas = [
        Area::Pages,
        Area::Pages,
        Area::Pages,
        Area::Results,
        Area::Dock,
        Area::Recent,
        Area::Folder(1),
    ];
    let spot =
        move || (select(areas.to_vec()), item()).prop_map(|(area, item)| Spot { area, item });
    let direction = || select(vec![Backward, Forward, Up, Down]);
    let button = || {
        select(vec![
            Button::Settings,
            Button::Recents,
            Button::Status,
            Button::Power,
            Button::Quit,
            Button::SortFolder,
            Button::CloseFolder,
        ])
    };
    let target = move || {
        prop::option::of(prop_oneof![
            1 => spot().prop_map(Target::Before),
            1 => spot().prop_map(Target::After),
            4 => item().prop_map(Target::Onto),
            1 => select(vec![Target::EmptyDock, Target::EmptyPage]),
        ])
    };
    let focus = prop_oneof![
        spot().prop_map(Focus::Tile),
        button().prop_map(Focus::Button),
        select(vec![Focus::Search, Focus::FolderName, Focus::Other]),
    ];
    let plain = [
        Action::First,
        Action::Last,
        Action::Open,
        Action::Back,
        Action::Home,
        Action::Recents,
        Action::StartTyping,
        Action::MenuOfPage,
    ];
    let action = prop_oneof![
        6 => direction().prop_map(Action::Move),
        1 => direction().prop_map(Action::Shift),
        3 => select(plain.to_vec()),
        1 => (-1..3_isize).prop_map(Action::Page),
        1 => "(app|[a-c]| )?".prop_map(Action::Query),
        1 => "[XY]?".prop_map(Action::Name),
        1 => focus.prop_map(Action::Focus),
        1 => spot().prop_map(Action::Pick),
        2 => (1..3_u32).prop_map(|id| Action::Run(Command::OpenFolder(id))),
        1 => button().prop_map(Action::Press),
        1 => spot().prop_map(Action::Lift),
        2 => "[v-x]".prop_map(|id| Action::Run(Command::AddWidget(id))),
        1 => Just(Action::Run(Command::Undo)),
    ];
    let limits = (
        0..5_usize,
        0..4_usize,
        prop::bool::weighted(0.8),
        any::<bool>(),
    )
        .prop_map(|(columns, rows, is_editable, is_windowed)| {
            let page = Span { columns, rows };
            Limits {
                page,
                folder: page,
                dock_tiles: columns,
                is_editable,
                is_windowed,
                has_status: rows % 2 == 1,
                is_narrow: columns < 3,
                ..LIMITS
            }
        });
    let news = prop_oneof![
        limits.prop_map(News::Limits),
        prop::collection::btree_set(app(), 0..4)
            .prop_map(|ids| News::Running(ids.into_iter().collect())),
        prop::collection::vec(prop::option::of(app()), 0..4).prop_map(|owners| {
            let window = |(id, key)| OpenWindow {
                key,
                id,
                title: String::new(),
                active: false,
            };
            News::Windows(owners.into_iter().zip(1..).map(window).collect())
        }),
        any::<bool>().prop_map(News::OverApps),
        ("app|a|b", app(), 1..5_usize).prop_map(|(query, app, count)| answers(&query, &app, count)),
        (app(), app()).prop_map(|(id, running)| News::InTheWay {
            id,
            options: Default::default(),
            running
        }),
    ];
    prop_oneof![
        12 => action.prop_map(Step::Act),
        3 => any::<prop::sample::Index>().prop_map(Step::Choose),
        1 => any::<prop::sample::Index>().prop_map(Step::ChooseAgain),
        5 => (spot(), target()).prop_map(|(spot, target)| Step::Drag(spot, target)),
        2 => news.prop_map(Step::Learn),
        1 => app().prop_map(Step::Install),
        2 => app().prop_map(Step::Remove),
        1 => prop_oneof![app().prop_map(Edit::Hide), app().prop_map(Edit::Pin), "[v-x]".prop_map(Edit::AddWidget)].prop_map(Step::Elsewhere),
    ]
}

impl World {
    fn take(&mut self, step: Step) -> Vec<Effect> {
        match step {
            Step::Act(action) => return self.act(action),
            Step::Choose(index) => {
                self.act(Action::Menu);
                return self.take(Step::ChooseAgain(index));
            }
            Step::ChooseAgain(_) if self.offered.is_empty() => {}
            Step::ChooseAgain(index) => {
                return self.act(Action::Run(index.get(&self.offered).command.clone()));
            }
            Step::Drag(spot, target) => {
                return self.play([
                    Action::Lift(spot),
                    Action::Hover(target.clone()),
                    Action::Drop(target),
                ]);
            }
            Step::Learn(news) => return self.learn(news),
            Step::Install(app) => drop(self.apps.insert(app)),
            Step::Remove(app) => drop(self.apps.remove(&app)),
            Step::Elsewhere(edit) => {
                self.store(edit);
                return self.learn(News::Stored(self.stored.clone(), self.usage.clone()));
            }
        }
        self.send_apps();
        Vec::new()
    }

    /// All that could have the focus now, on any page.
    fn focusable(&self) -> HashSet<Focus> {
        let places = self.state.places();
        let mut areas = vec![places.front_area()];
        let mut all: HashSet<_> = places.top_row().into_iter().collect();
        if places.folder.is_none() {
            areas.extend([Area::Dock, Area::Recent]);
            all.insert(Focus::Search);
        }
        for area in areas {
            all.extend(places.items(area).iter().map(|item| {
                Focus::Tile(Spot {
                    area,
                    item: item.clone(),
                })
            }));
        }
        all
    }

    fn check_focus_is_visible(&self) {
        let places = self.state.places();
        assert!(
            places.focus == Focus::Other || self.focusable().contains(&places.focus),
            "{places:?}"
        );
        if let Focus::Tile(spot) = &places.focus
            && spot.area == places.front_area()
        {
            assert!(
                places
                    .front()
                    .showing()
                    .contains(&places.index_of(spot).unwrap()),
                "{places:?}"
            );
        }
    }

    fn check_each_app_stands_once(&self) {
        let places = self.state.places();
        if places.is_searching() {
            return;
        }
        let mut shown = Vec::new();
        let mut widgets = Vec::new();
        for item in places.main.items().iter().chain(&places.pinned) {
            match item {
                ItemId::App(id) => shown.push(id),
                ItemId::Folder(id) => shown.extend(&self.state.model().folder(*id).unwrap().apps),
                ItemId::Widget(id) => widgets.push(id.as_str()),
                ItemId::Hit(_) => panic!("a result stands on the pages"),
            }
        }
        assert!(
            widgets
                .into_iter()
                .eq(self.stored.widgets().filter(|id| *id != "x"))
        );
        shown.sort();
        assert_eq!(
            shown,
            self.apps
                .difference(&self.stored.hidden)
                .collect::<Vec<_>>()
        );
    }

    fn check_arrows_reach_everything(&self) {
        let mut seen = HashSet::new();
        let mut next = vec![self.state.places().clone()];
        while let Some(places) = next.pop() {
            if seen.insert((places.focus.clone(), places.front().page())) {
                for direction in [Backward, Forward, Up, Down] {
                    let mut moved = places.clone();
                    moved.step(direction);
                    next.push(moved);
                }
            }
        }
        let reached = seen
            .into_iter()
            .map(|(focus, _)| focus)
            .filter(|focus| *focus != Focus::Other);
        assert_eq!(reached.collect::<HashSet<_>>(), self.focusable());
    }

    /// What the grid shows is what the daemon has stored.
    fn check_nothing_is_unsaved(&self) {
        let apps = self.apps.iter().map(String::as_str).collect();
        let arranged = self.stored.arrange(&Installed {
            apps,
            widgets: vec!["v", "w"],
            favourites: &["z".into()],
            usage: &self.usage,
        });
        assert_eq!(self.state.model().arranged(), &arranged);
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn the_rules_hold_after_every_step(steps in prop::collection::vec(step(), 0..60)) {
        let mut world = World::new("abcdefghijkz");
        for step in steps {
            world.take(step);
            world.check_focus_is_visible();
            world.check_each_app_stands_once();
            world.check_nothing_is_unsaved();
        }
    }

    #[test]
    fn arrows_reach_everything_and_back_leads_to_rest(steps in prop::collection::vec(step(), 0..40)) {
        let mut world = World::new("abcdefghijkz");
        for step in steps {
            world.take(step);
        }
        world.check_arrows_reach_everything();

        let effects = world.play([const { Action::Back }; 7]);
        let places = world.state.places();
        prop_assert_eq!(launched(&effects), [""; 0]);
        prop_assert_eq!((&places.focus, places.query.as_str(), places.main.page()), (&Focus::Search, "", 0));
        prop_assert!(places.folder.is_none() && world.state.carrying().is_none() && world.state.starting().is_none());
    }

    #[test]
    fn a_late_answer_moves_nothing(
        query in "app|a app|xyz",
        steps in prop::collection::vec((prop::sample::select(vec![Backward, Forward, Up, Down, Down]), "[a-e]", 1..5_usize), 1..9),
    ) {
        let mut world = World::new("abcd");
        world.act(Action::Query(query.clone()));
        for (direction, app, count) in steps {
            world.act(Action::Move(direction));
            let before = world.state.places().clone();
            world.learn(answers("an earlier query", &app, count));
            prop_assert_eq!(world.state.places(), &before);
            world.learn(answers(&query, &app, count));
            let after = world.state.places();
            prop_assert!(after.main.items().starts_with(before.main.items()) && after.main.cells().starts_with(before.main.cells()));
            let view = |places: &Places| (places.focus.clone(), places.main.page(), places.main.columns_in_use());
            prop_assert_eq!(view(after), view(&before));
        }
        world.check_arrows_reach_everything();
    }

    #[test]
    fn undo_restores_the_layout_before_each_edit(steps in prop::collection::vec(step(), 0..40)) {
        let mut world = World::new("abcdefghijkz");
        for step in steps {
            let before = world.stored.clone();
            let saves: Vec<_> = world.take(step.clone()).into_iter().filter(|effect| matches!(effect, Effect::Save(_))).collect();
            if let [Effect::Save(edit)] = &saves[..]
                && !matches!(edit, Edit::Restore(_))
            {
                prop_assert_ne!(&world.stored, &before);
                world.act(Action::Run(Command::Undo));
                prop_assert_eq!(&world.stored, &before);
                world.check_nothing_is_unsaved();
                world.take(step);
            }
        }
    }
}
