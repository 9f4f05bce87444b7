//! Holds a control at a fixed width, and can push it aside without moving anything else.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use gtk::prelude::*;
use gtk::subclass::prelude::*;
use gtk::{Orientation, graphene, gsk};

/// In microseconds, as GTK's frame clock counts.
const GLIDE_TIME: f64 = 160_000.0;
const COMING_BACK: Duration = Duration::from_millis(500);
/// A drag counts as a swipe once it has come this far.
const SLACK: f64 = 14.0;

mod imp {
    use super::*;

    #[derive(Default)]
    pub struct Slide {
        pub width: Cell<i32>,
        pub offset: Cell<(f64, f64)>,
        pub gliding: RefCell<Option<gtk::TickCallbackId>>,
    }

    #[glib::object_subclass]
    impl ObjectSubclass for Slide {
        const NAME: &str = "DoorsillSlide";
        type Type = super::Slide;
        type ParentType = gtk::Widget;
    }

    impl ObjectImpl for Slide {
        fn dispose(&self) {
            self.obj().first_child().inspect(|child| child.unparent());
        }
    }

    impl WidgetImpl for Slide {
        fn request_mode(&self) -> gtk::SizeRequestMode {
            gtk::SizeRequestMode::ConstantSize
        }

        fn measure(&self, orientation: Orientation, _: i32) -> (i32, i32, i32, i32) {
            let Some(child) = self.obj().first_child() else {
                return (0, 0, -1, -1);
            };
            let width = self
                .width
                .get()
                .max(child.measure(Orientation::Horizontal, -1).0);
            let (least, natural, ..) = match orientation {
                Orientation::Horizontal => (width, width, -1, -1),
                _ => child.measure(Orientation::Vertical, width),
            };
            (least, natural, -1, -1)
        }

        fn size_allocate(&self, width: i32, height: i32, _: i32) {
            let (x, y) = self.offset.get();
            let shift = gsk::Transform::new()
                .translate(&graphene::Point::new(x.round() as f32, y.round() as f32));
            self.obj()
                .first_child()
                .inspect(|child| child.allocate(width, height, -1, Some(shift)));
        }
    }
}

glib::wrapper! {
    pub struct Slide(ObjectSubclass<imp::Slide>)
        @extends gtk::Widget,
        @implements gtk::Buildable, gtk::ConstraintTarget;
}

impl Slide {
    pub fn new(child: &impl IsA<gtk::Widget>, width: i32) -> Self {
        let slide: Self = glib::Object::new();
        slide.imp().width.set(width);
        child.set_parent(&slide);
        slide
    }

    /// It stops a glide.
    pub fn put_at(&self, offset: (f64, f64)) {
        self.imp()
            .gliding
            .take()
            .into_iter()
            .for_each(gtk::TickCallbackId::remove);
        self.shift(offset);
    }

    fn shift(&self, offset: (f64, f64)) {
        if self.imp().offset.replace(offset) != offset {
            self.queue_allocate();
        }
    }

    pub fn glide_to(&self, to: (f64, f64), arrived: impl FnOnce() + 'static) {
        let from = self.imp().offset.get();
        if !self.settings().is_gtk_enable_animations() || from == to {
            self.put_at(to);
            return arrived();
        }
        self.put_at(from);
        let (began, arrived) = (Cell::new(None), Cell::new(Some(arrived)));
        let gliding = self.add_tick_callback(move |slide, clock| {
            let start = began.get().unwrap_or(clock.frame_time());
            began.set(Some(start));
            let left = (1.0 - (clock.frame_time() - start) as f64 / GLIDE_TIME)
                .max(0.0)
                .powi(3);
            slide.shift((to.0 + (from.0 - to.0) * left, to.1 + (from.1 - to.1) * left));
            if left > 0.0 {
                return glib::ControlFlow::Continue;
            }
            slide.imp().gliding.take();
            // It may hide the window, which must not happen in the middle of a frame.
            arrived.take().map(glib::idle_add_local_once);
            glib::ControlFlow::Break
        });
        self.imp().gliding.replace(Some(gliding));
    }

    /// Has it follow a finger or the pointer: to either side, or else upwards. `gone` is called once
    /// it has been swiped out. A swipe begins only where `may_begin` on the control that is touched.
    pub fn on_swipe(
        &self,
        along: Orientation,
        may_begin: impl Fn(&gtk::Widget) -> bool + 'static,
        gone: impl Fn() + Clone + 'static,
    ) {
        let is_sideways = along == Orientation::Horizontal;
        let travel = move |x: f64, y: f64| {
            if is_sideways {
                (x, 0.0)
            } else {
                (0.0, y.min(0.0))
            }
        };
        let slide_of = |drag: &gtk::GestureDrag| drag.widget().and_downcast::<Self>();
        let drag = gtk::GestureDrag::builder()
            .propagation_phase(gtk::PropagationPhase::Capture)
            .build();
        drag.connect_drag_begin(move |drag, x, y| {
            let touched = slide_of(drag).and_then(|own| own.pick(x, y, gtk::PickFlags::DEFAULT));
            if !touched.is_some_and(|widget| may_begin(&widget)) {
                drag.set_state(gtk::EventSequenceState::Denied);
            }
        });
        let is_swiping = std::rc::Rc::new(Cell::new(false));
        let has_begun = is_swiping.clone();
        drag.connect_drag_update(move |drag, x, y| {
            let (across, down) = travel(x, y);
            if !has_begun.get() && x.hypot(y) > SLACK {
                has_begun.set(across.hypot(down) > 0.7 * x.hypot(y));
                drag.set_state(match has_begun.get() {
                    true => gtk::EventSequenceState::Claimed,
                    false => gtk::EventSequenceState::Denied,
                });
            }
            if let Some(slide) = slide_of(drag).filter(|_| has_begun.get()) {
                slide.put_at((across, down));
            }
        });
        drag.connect_drag_end(move |drag, _, _| {
            let Some(slide) = slide_of(drag).filter(|_| is_swiping.take()) else {
                return;
            };
            let (across, down) = slide.imp().offset.get();
            let (width, height) = (f64::from(slide.width()), f64::from(slide.height()));
            if across.abs() > width / 4.0 || down < -4.0 * SLACK {
                let (gone, weak) = (gone.clone(), slide.downgrade());
                slide.glide_to(travel(width.copysign(across) * 1.1, -height), move || {
                    gone();
                    // What it shows may be sent again at once, and must not stay out of sight.
                    glib::timeout_add_local_once(COMING_BACK, move || {
                        weak.upgrade().inspect(|slide| slide.put_at((0.0, 0.0)));
                    });
                });
            } else {
                slide.glide_to((0.0, 0.0), || ());
            }
        });
        self.add_controller(drag);
    }
}
