//! A sheet with a list that follows the machine. Rows keep their places, so that none moves from
//! under a finger.

use std::cell::RefCell;
use std::rc::Rc;

use doorsill::api::link::{FromScreen, Refusal};
use doorsill::model::LaunchOptions;
use doorsill::model::machine::{Adjustment, Helper, Machine};
use doorsill::model::settings::Page;
use doorsill::tr;
use gtk::prelude::*;

use super::machine_state::MachineState;
use crate::canvas::Canvas;
use crate::controls::{Glyph, Sign};
use crate::{controls, link};

const WIDTH: i32 = 384;

#[derive(Clone)]
pub struct Item {
    pub id: String,
    pub name: String,
    pub glyph: Glyph,
    pub is_current: bool,
    pub is_secured: bool,
    /// `None` if picking it only closes the list.
    pub adjustment: Option<Adjustment>,
}

pub struct Kind {
    pub title: String,
    /// `None` once its service has gone.
    pub items: fn(&Machine) -> Option<Vec<Item>>,
    pub when_empty: String,
    pub helper: Option<Helper>,
    /// The page of the settings that has more, and the title of the button that opens it.
    pub page: Option<(Page, String)>,
    /// Whether a pick that has worked closes the list.
    pub is_choice: bool,
    /// Takes over when a pick was refused.
    pub refused: fn(&Rc<MachineState>, &Item, Refusal),
}

struct Row {
    item: RefCell<Item>,
    button: gtk::Button,
    sign: Sign,
    name: gtk::Label,
    mark: Sign,
    spinner: Canvas,
}

/// An empty card of the width that all these sheets have.
pub fn sheet(state: &MachineState, title: &str) -> gtk::Box {
    let card = controls::card(title, 8);
    card.add_css_class("quick");
    card.set_hexpand(false);
    let width = (f64::from(WIDTH) * state.host.look.appearance().text_scale) as i32;
    card.set_width_request(width.min(state.host.metrics().width - 16));
    card
}

/// A sheet's title, and the way back.
pub fn header(state: &MachineState, title: &str) -> gtk::Box {
    let header = controls::row(10);
    header.set_margin_start(4);
    let back = state.host.sheets.closer();
    header.append(&controls::round(Glyph::Back, &tr!("Back"), back));
    header.append(&controls::line(title, &["heading"], 30));
    header
}

pub fn open(state: &Rc<MachineState>, kind: Kind) {
    let card = sheet(state, &kind.title);
    let list = controls::column(2);
    let empty = controls::centred(&kind.when_empty, &["dim"], 30);
    empty.set_margin_top(16);
    empty.set_margin_bottom(16);
    card.append(&header(state, &kind.title));
    card.append(&controls::scrolling(&list));
    card.append(&empty);
    if let Some((page, title)) = kind.page.clone().filter(|_| state.host.is_editable()) {
        let open = move || link::send(&FromScreen::OpenSettings(Some(page)));
        card.append(&controls::pill(&title, &["small"], open));
    }
    if let Some((id, name)) = kind.helper.and_then(|helper| state.helper(helper)) {
        card.append(&controls::pill(
            &tr!("Open {name}", name = name),
            &["small"],
            state.callback(move |state| {
                state.host.sheets.close_all();
                link::send(&FromScreen::Launch {
                    id: id.clone(),
                    options: LaunchOptions::default(),
                });
                (state.host.setup.step_back)();
            }),
        ));
    }

    let kind = Rc::new(kind);
    let rows = RefCell::new(Vec::<Rc<Row>>::new());
    let (own, state) = (card.clone(), state.clone());
    state
        .clone()
        .open(&card, state.place.get(), move |machine| {
            let Some(items) = (kind.items)(machine) else {
                return state.close(&own);
            };
            let rows = &mut *rows.borrow_mut();
            let is_gone =
                |row: &mut Rc<Row>| items.iter().all(|item| item.id != row.item.borrow().id);
            rows.extract_if(.., is_gone)
                .for_each(|row| list.remove(&row.button));
            empty.set_visible(items.is_empty());
            for item in items {
                let row = rows
                    .iter()
                    .find(|row| row.item.borrow().id == item.id)
                    .cloned();
                let row = row.unwrap_or_else(|| {
                    let row = Row::new(&item, &kind, &state);
                    list.append(&row.button);
                    rows.push(row.clone());
                    row
                });
                row.draw(item);
            }
        });
}

impl Row {
    fn new(item: &Item, kind: &Rc<Kind>, state: &Rc<MachineState>) -> Rc<Self> {
        let face = controls::row(12);
        let row = Rc::new(Self {
            item: item.clone().into(),
            button: gtk::Button::builder()
                .child(&face)
                .css_classes(["row"])
                .build(),
            sign: Sign::new(item.glyph, 18),
            name: controls::line("", &[], 1),
            mark: Sign::new(Glyph::Check, 16),
            spinner: controls::spinner(16),
        });
        row.name.set_hexpand(true);
        row.spinner.set_visible(false);
        face.append(&row.sign.widget);
        face.append(&row.name);
        face.append(&row.spinner);
        face.append(&row.mark.widget);
        let (weak, kind) = (Rc::downgrade(&row), kind.clone());
        let pick = state.callback(move |state| {
            if let Some(row) = weak.upgrade().filter(|row| !row.spinner.get_visible()) {
                row.pick(kind.clone(), state);
            }
        });
        row.button.connect_clicked(move |_| pick());
        row
    }

    fn pick(self: Rc<Self>, kind: Rc<Kind>, state: &Rc<MachineState>) {
        let item = self.item.borrow().clone();
        let Some(adjustment) = item.adjustment.clone() else {
            state.host.sheets.close();
            return;
        };
        self.spinner.set_visible(true);
        let state = state.clone();
        state.clone().ask(adjustment, move |refusal| {
            self.spinner.set_visible(false);
            let is_in_front = state
                .host
                .sheets
                .top()
                .is_some_and(|top| self.button.is_ancestor(&top));
            match refusal {
                Some(refusal) if is_in_front => (kind.refused)(&state, &item, refusal),
                None if is_in_front && kind.is_choice => _ = state.host.sheets.close(),
                refusal => state.explain(refusal),
            }
        });
    }

    fn draw(&self, item: Item) {
        self.sign.show(Some(item.glyph));
        self.name.set_text(&item.name);
        self.mark.show(
            item.is_current
                .then_some(Glyph::Check)
                .or(item.is_secured.then_some(Glyph::Lock)),
        );
        controls::set_name(&self.button, &item.name);
        controls::set_class(&self.button, "current", item.is_current);
        controls::set_pressed(&self.button, item.is_current);
        self.item.replace(item);
    }
}
