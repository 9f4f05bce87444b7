//! A slider for a percentage that something else holds, and may change too.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::event_loop::Job;
use gtk::prelude::*;

use super::set_name;

const STEP: f64 = 5.0;
/// After the user's last move, older values may still be on their way.
const SETTLING: Duration = Duration::from_millis(500);

pub struct Slider {
    pub widget: gtk::Scale,
    real: Cell<u32>,
    is_echo: Cell<bool>,
    settling: Cell<Option<Job>>,
}

impl Slider {
    pub fn new(name: &str, least: u32, moved: impl Fn(u32) + 'static) -> Rc<Self> {
        let widget =
            gtk::Scale::with_range(gtk::Orientation::Horizontal, least.into(), 100.0, STEP);
        widget.set_round_digits(0);
        widget.set_hexpand(true);
        set_name(&widget, name);
        let slider = Rc::new(Self {
            widget,
            real: Cell::new(0),
            is_echo: Cell::new(false),
            settling: Cell::default(),
        });
        let weak = Rc::downgrade(&slider);
        slider.widget.connect_value_changed(move |scale| {
            if let Some(slider) = weak.upgrade().filter(|slider| !slider.is_echo.get()) {
                moved(scale.value().round() as u32);
                let weak = weak.clone();
                slider.settling.set(Some(Job::after(SETTLING, move || {
                    if let Some(slider) = weak.upgrade() {
                        slider.settling.take();
                        slider.show(slider.real.get());
                    }
                })));
            }
        });
        slider
    }

    pub fn show(&self, percent: u32) {
        self.real.set(percent);
        match self.settling.take() {
            None => {
                self.is_echo.set(true);
                self.widget.set_value(percent.into());
                self.is_echo.set(false);
            }
            settling => self.settling.set(settling),
        }
    }
}
