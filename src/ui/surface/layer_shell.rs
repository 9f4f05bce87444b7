//! A layer-shell surface. It carries out what `Stacking` decides, and reports what happens to it.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::platform::display::Compositor;
use doorsill::platform::event_loop::{Job, within};
use gtk::gdk;
use gtk::prelude::*;

use super::focus_catcher::FocusCatcher;
use super::key_filter::KeyFilter;
use super::layer_state::{FocusStrategy, Layer, LayerState};
use super::layer_window::{Edge, LayerWindow, Top};
use super::stacking::{CatcherMode, Effect, Event};
use super::{Kind, Report};
use crate::wayland::{FrameCallback, until_mapped};

/// Long enough for the compositor to have passed the keyboard on.
const HANDOVER: Duration = Duration::from_millis(200);
/// A surface that has not been drawn by now is taken to be hidden.
const PROBE_LIMIT: Duration = Duration::from_millis(500);
/// A keyboard that goes this long after the pointer did has gone to a click.
const CLICK_TIME: std::ops::Range<Duration> = Duration::from_millis(80)..Duration::from_secs(10);

pub struct LayerSurface {
    window: gtk::Window,
    layer: LayerWindow,
    placed: Cell<Option<LayerState>>,
    /// How far it reaches above the windows' area.
    overhang: Cell<i32>,
    strategy: FocusStrategy,
    output: Option<String>,
    report: Report,
    key_filter: KeyFilter,
    focus_catcher: RefCell<Option<Rc<FocusCatcher>>>,
    listening: Cell<Option<Job>>,
    probing: Rc<Cell<Option<Job>>>,
    waiting: Cell<Option<Job>>,
    /// The request for a frame that a gamepad's press has made, until the answer is taken.
    for_pad: Rc<RefCell<Option<FrameCallback>>>,
}

impl LayerSurface {
    pub fn new(
        window: &gtk::Window,
        compositor: Compositor,
        output: Option<String>,
        report: Report,
    ) -> Option<Self> {
        if !LayerWindow::is_supported(window) {
            return None;
        }
        let strategy = FocusStrategy::of(compositor);
        let namespace = if strategy == FocusStrategy::Desktop {
            c"desktop"
        } else {
            c"doorsill"
        };
        Some(Self {
            window: window.clone(),
            layer: LayerWindow::new(window, namespace, &Edge::ALL),
            placed: Cell::default(),
            overhang: Cell::default(),
            strategy,
            output,
            report,
            key_filter: KeyFilter::new(),
            focus_catcher: RefCell::default(),
            listening: Cell::default(),
            probing: Rc::default(),
            waiting: Cell::default(),
            for_pad: Rc::default(),
        })
    }

    fn place(&self, LayerState(layer, keyboard): LayerState) {
        self.placed.set(Some(LayerState(layer, keyboard)));
        // A fullscreen window would show in the strip that is kept for a bar.
        let top = match layer {
            Layer::Overlay => Top::BelowEdge(0),
            _ => Top::AboveWindows(self.overhang.get()),
        };
        self.layer.place(layer, keyboard, top);
    }

    fn probe(&self) {
        let window = self.window.clone();
        let key_filter = self.key_filter.clone();
        let report = self.report.clone();
        self.probing.set(Some(Job::spawn(async move {
            until_mapped(&window).await;
            let Some(callback) = FrameCallback::request(&window) else {
                return;
            };
            if within(PROBE_LIMIT, callback.drawn.recv()).await.is_none()
                && callback.drawn.is_empty()
            {
                key_filter.shut();
                report(Event::Unseen);
                let _ = callback.drawn.recv().await;
            }
            // What came before the answer is handled first: keys, and any change of focus, which
            // ends this probe.
            glib::timeout_future_with_priority(glib::Priority::HIGH_IDLE, Duration::ZERO).await;
            key_filter.open();
            report(Event::Seen);
        })));
    }

    fn assign(&self, mode: CatcherMode) {
        let mut kept = self.focus_catcher.borrow_mut();
        if kept
            .as_ref()
            .is_none_or(|focus_catcher| focus_catcher.is_closed())
        {
            let made = FocusCatcher::new(self.output.as_deref());
            *kept = made
                .inspect_err(|error| {
                    eprintln!("doorsill-ui: cannot watch for the keyboard: {error}")
                })
                .ok()
                .map(Rc::new);
        }
        let focus_catcher = kept.clone();
        let report = self.report.clone();
        if let Some(focus_catcher) = &focus_catcher {
            focus_catcher.take_up(mode);
        }
        self.listening.set(Some(Job::spawn(async move {
            let Some(focus_catcher) = focus_catcher else {
                if mode == CatcherMode::Queue {
                    report(Event::KeyboardFree);
                }
                return;
            };
            while let Some(event) = focus_catcher.next().await {
                report(event);
            }
        })));
    }

    fn listen_to_focus(&self) {
        let pointer_left = Rc::new(Cell::new(None::<Instant>));
        let motion = gtk::EventControllerMotion::new();
        let left = pointer_left.clone();
        let came = pointer_left.clone();
        let report = self.report.clone();
        motion.connect_leave(move |_| left.set(Some(Instant::now())));
        motion.connect_enter(move |_, _, _| {
            came.set(None);
            report(Event::PointerCame);
        });
        self.window.add_controller(motion);

        let key_filter = self.key_filter.clone();
        let probing = self.probing.clone();
        let report = self.report.clone();
        let telling = Cell::new(None);
        self.window.connect_is_active_notify(move |window| {
            key_filter.hold();
            probing.take();
            let window = window.clone();
            let report = report.clone();
            let after_a_click = pointer_left
                .get()
                .is_some_and(|time| CLICK_TIME.contains(&time.elapsed()));
            // sway takes the keyboard away and gives it back whenever a window beneath closes.
            telling.set(Some(Job::spawn(async move {
                glib::timeout_future_with_priority(glib::Priority::HIGH_IDLE, Duration::ZERO).await;
                report(if window.is_active() {
                    Event::KeyboardCame
                } else {
                    Event::KeyboardLeft { after_a_click }
                });
            })));
        });
    }
}

impl Kind for LayerSurface {
    fn name(&self) -> &'static str {
        "layer-shell"
    }

    fn strategy(&self) -> FocusStrategy {
        self.strategy
    }

    fn cover(&self, monitor: &gdk::Monitor) {
        self.window
            .set_default_size(monitor.geometry().width(), monitor.geometry().height());
        self.layer.set_monitor(monitor);
    }

    fn cover_strip(&self, height: i32) {
        if self.overhang.replace(height) != height {
            self.placed.get().inspect(|state| self.place(*state));
        }
    }

    fn open(&self, window: &gtk::Window) {
        self.key_filter.guard(window);
        self.listen_to_focus();
        // The answer to a request may never come once its surface has gone.
        let for_pad = self.for_pad.clone();
        window.connect_unmap(move |_| drop(for_pad.take()));
        window.set_visible(true);
    }

    fn is_seen(&self) -> Option<Pin<Box<dyn Future<Output = bool>>>> {
        let window = self.window.clone();
        let latest = self.for_pad.clone();
        Some(Box::pin(async move {
            let is_answered = || {
                let latest = latest.borrow();
                latest.as_ref().map(|callback| !callback.drawn.is_empty())
            };
            // One that is still open tells of a lock at no cost in time.
            if !window.is_visible() || is_answered() == Some(false) {
                return false;
            }
            let answer = within(PROBE_LIMIT, until_drawn(&window, &latest)).await;
            answer.flatten().is_some() || is_answered() == Some(true)
        }))
    }

    fn carry_out(&self, effect: Effect) {
        match effect {
            Effect::Place(layer_state) => self.place(layer_state),
            Effect::Remap => {
                self.window.set_visible(false);
                self.window.set_visible(true);
            }
            Effect::Probe => self.probe(),
            Effect::FocusCatcher(mode) => self.assign(mode),
            Effect::Wait => {
                let report = self.report.clone();
                self.waiting
                    .set(Some(Job::after(HANDOVER, move || report(Event::Waited))));
            }
            Effect::Focus | Effect::Raise | Effect::RaiseApp | Effect::ClearDesktop => {}
        }
    }
}

/// It asks again if the request in `kept` is withdrawn.
async fn until_drawn(window: &gtk::Window, kept: &RefCell<Option<FrameCallback>>) -> Option<()> {
    loop {
        kept.take();
        until_mapped(window).await;
        let callback = FrameCallback::request(window)?;
        let drawn = callback.drawn.clone();
        kept.replace(Some(callback));
        if drawn.recv().await.is_ok() {
            kept.take();
            return Some(());
        }
    }
}
