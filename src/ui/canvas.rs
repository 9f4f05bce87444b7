//! A widget that a closure draws.

use gtk::prelude::*;
use gtk::subclass::prelude::*;

type Draw = Box<dyn Fn(&Canvas, &gtk::Snapshot)>;

mod imp {
    use std::cell::OnceCell;

    use super::*;

    #[derive(Default)]
    pub struct Canvas(pub OnceCell<Draw>);

    #[glib::object_subclass]
    impl ObjectSubclass for Canvas {
        const NAME: &str = "DoorsillCanvas";
        type Type = super::Canvas;
        type ParentType = gtk::Widget;

        fn class_init(class: &mut Self::Class) {
            class.set_accessible_role(gtk::AccessibleRole::Presentation);
        }
    }

    impl ObjectImpl for Canvas {}

    impl WidgetImpl for Canvas {
        fn snapshot(&self, snapshot: &gtk::Snapshot) {
            if let Some(draw) = self.0.get() {
                draw(&self.obj(), snapshot);
            }
        }
    }
}

glib::wrapper! {
    pub struct Canvas(ObjectSubclass<imp::Canvas>)
        @extends gtk::Widget,
        @implements gtk::Buildable, gtk::ConstraintTarget;
}

impl Canvas {
    pub fn new(draw: impl Fn(&Self, &gtk::Snapshot) + 'static) -> Self {
        let canvas: Self = glib::Object::new();
        canvas.imp().0.get_or_init(|| Box::new(draw));
        canvas
    }

    pub fn fix_size(&self, width: i32, height: i32) {
        self.set_size_request(width, height);
        self.set_halign(gtk::Align::Center);
        self.set_valign(gtk::Align::Center);
    }
}
