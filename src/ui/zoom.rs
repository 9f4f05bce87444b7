//! Draws its child larger, for a television. Every size grows alike, and text stays sharp.

use std::cell::Cell;

use gtk::prelude::*;
use gtk::subclass::prelude::*;
use gtk::{Orientation, gsk};

thread_local! {
    /// A process has one screen, and so one zoom.
    static FACTOR: Cell<f64> = const { Cell::new(1.0) };
}

/// The pixels that an image of this logical size needs, before the monitor's own scale.
pub fn zoomed(size: i32) -> i32 {
    (f64::from(size) * FACTOR.get()).round() as i32
}

/// The logical size that fills this much of the window.
pub fn unzoomed(size: i32) -> i32 {
    (f64::from(size) / FACTOR.get()).ceil() as i32
}

mod imp {
    use super::*;

    #[derive(Default)]
    pub struct Zoom;

    #[glib::object_subclass]
    impl ObjectSubclass for Zoom {
        const NAME: &str = "DoorsillZoom";
        type Type = super::Zoom;
        type ParentType = gtk::Widget;
    }

    impl ObjectImpl for Zoom {
        fn dispose(&self) {
            self.obj().first_child().inspect(|child| child.unparent());
        }
    }

    impl WidgetImpl for Zoom {
        fn size_allocate(&self, width: i32, height: i32, _: i32) {
            let Some(child) = self.obj().first_child() else {
                return;
            };
            let factor = FACTOR.get() as f32;
            let (width, height) = (unzoomed(width), unzoomed(height));
            // GTK complains of a child that gets less than it asks for.
            let width = width.max(child.measure(Orientation::Horizontal, -1).0);
            let height = height.max(child.measure(Orientation::Vertical, width).0);
            child.allocate(
                width,
                height,
                -1,
                Some(gsk::Transform::new().scale(factor, factor)),
            );
        }
    }
}

glib::wrapper! {
    pub struct Zoom(ObjectSubclass<imp::Zoom>)
        @extends gtk::Widget,
        @implements gtk::Buildable, gtk::ConstraintTarget;
}

impl Zoom {
    pub fn new(child: &impl IsA<gtk::Widget>) -> Self {
        let zoom: Self = glib::Object::new();
        child.set_parent(&zoom);
        zoom
    }

    pub fn set_factor(&self, factor: f64) {
        if FACTOR.replace(factor) != factor {
            self.queue_allocate();
            // Icons are drawn from pixels of the old size until their widgets draw again.
            redraw_all(self.upcast_ref());
        }
    }
}

fn redraw_all(widget: &gtk::Widget) {
    widget.queue_draw();
    std::iter::successors(widget.first_child(), WidgetExt::next_sibling)
        .for_each(|child| redraw_all(&child));
}
