//! Names and states for screen readers. GTK has had these functions since 4.0, but its Rust
//! bindings offer them only from 4.10.

use std::ffi::c_int;

use glib::gobject_ffi::GValue;
use glib::translate::ToGlibPtr;
use gtk::ffi::{self, GtkWidget};
use gtk::prelude::*;

unsafe extern "C" {
    fn gtk_accessible_update_property_value(
        widget: *mut GtkWidget,
        count: c_int,
        names: *const c_int,
        values: *const GValue,
    );
    fn gtk_accessible_update_state_value(
        widget: *mut GtkWidget,
        count: c_int,
        names: *const c_int,
        values: *const GValue,
    );
}

fn set_text(widget: &gtk::Widget, property: c_int, text: &str) {
    // SAFETY: every widget is accessible, and both properties that we set take one string.
    unsafe {
        gtk_accessible_update_property_value(
            widget.to_glib_none().0,
            1,
            &property,
            text.to_value().to_glib_none().0,
        )
    };
}

pub fn set_name(widget: &impl IsA<gtk::Widget>, name: &str) {
    set_text(widget.as_ref(), ffi::GTK_ACCESSIBLE_PROPERTY_LABEL, name);
}

pub fn set_description(widget: &impl IsA<gtk::Widget>, description: &str) {
    set_text(
        widget.as_ref(),
        ffi::GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
        description,
    );
}

pub fn set_pressed(widget: &impl IsA<gtk::Widget>, pressed: bool) {
    let state = ffi::GTK_ACCESSIBLE_STATE_PRESSED;
    let value = c_int::from(pressed);
    // SAFETY: every widget is accessible, and this state takes one integer that is 0 or 1.
    unsafe {
        gtk_accessible_update_state_value(
            widget.as_ref().to_glib_none().0,
            1,
            &state,
            value.to_value().to_glib_none().0,
        )
    };
}
