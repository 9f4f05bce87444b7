//! The widgets that are installed, and what each shows.

use crate::model::widget::{
    Button, Card, Cards, Kind, NEXT, PLAY_PAUSE, PREVIOUS, Span, TODAY, Widget,
};
use crate::tr;

#[derive(Default)]
pub struct WidgetCards {
    pub(super) installed: Vec<Widget>,
    pub(super) cards: Cards,
    /// The calendar shows the month this many after the present one.
    pub(super) months_on: i32,
}

/// All that is needed to draw a widget.
#[derive(Clone, Debug, PartialEq)]
pub struct Shown {
    pub widget: Widget,
    pub card: Card,
    pub months_on: i32,
}

impl Shown {
    /// For the picker.
    pub fn preview(widget: &Widget) -> Self {
        let mut content = widget.preview.clone();
        let file = |label, icon: &str| Button {
            label,
            icon: icon.into(),
            ..Button::default()
        };
        match widget.kind {
            Kind::Playing => {
                (content.title, content.text) = (tr!("Track"), tr!("Artist"));
                content.buttons = [PREVIOUS, PLAY_PAUSE, NEXT]
                    .map(|id| Button::new(id, String::new()))
                    .into();
            }
            Kind::RecentFiles => {
                content.buttons = vec![
                    file(tr!("Document"), "x-office-document"),
                    file(tr!("Picture"), "image-x-generic"),
                    file(tr!("Track"), "audio-x-generic"),
                    file(tr!("Folder"), "folder"),
                ];
            }
            Kind::Program | Kind::Calendar => {}
        }
        Self {
            widget: widget.clone(),
            card: content.into(),
            months_on: 0,
        }
    }

    /// The button that Enter presses. Without one, Enter opens the menu, which has them all.
    pub fn primary(&self) -> Option<&Button> {
        match &self.card.content.buttons[..] {
            [only] => Some(only),
            all => all
                .iter()
                .find(|button| self.widget.kind == Kind::Playing && button.id == PLAY_PAUSE),
        }
    }
}

impl WidgetCards {
    pub fn installed(&self) -> &[Widget] {
        &self.installed
    }

    pub fn get(&self, id: &str) -> Option<&Widget> {
        self.installed.iter().find(|widget| widget.id == id)
    }

    pub(super) fn span(&self, id: &str) -> Span {
        self.get(id).map_or(Span::ONE, |widget| widget.span)
    }

    pub fn shown(&self, id: &str) -> Option<Shown> {
        let widget = self.get(id)?.clone();
        let mut card = self.cards.get(id).cloned().unwrap_or_default();
        if widget.kind == Kind::Calendar {
            let buttons = [
                (self.months_on != 0).then(|| Button::new(TODAY, tr!("Today"))),
                Some(Button::new(PREVIOUS, tr!("Previous month"))),
                Some(Button::new(NEXT, tr!("Next month"))),
            ];
            card.content.buttons.extend(buttons.into_iter().flatten());
        }
        Some(Shown {
            widget,
            card,
            months_on: self.months_on,
        })
    }

    pub(super) fn turn_calendar(&mut self, button: &str) {
        self.months_on = match button {
            PREVIOUS => self.months_on.saturating_sub(1),
            NEXT => self.months_on.saturating_add(1),
            _ => 0,
        };
    }
}
