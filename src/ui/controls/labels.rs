//! Tiles' labels, laid out once and shared. Shaping a page of names takes a quarter of the time
//! from a key to its results.

use std::cell::RefCell;
use std::collections::HashMap;

use gtk::pango;
use gtk::prelude::*;

/// So many are worth laying out before they are needed. Each takes about a kilobyte.
pub const AHEAD: usize = 500;
const MAX_KEPT: usize = 2 * AHEAD;

#[derive(Eq, Hash, PartialEq)]
pub struct Label {
    pub text: String,
    /// How many lines each paragraph may take.
    pub lines: i32,
    pub width: i32,
    pub line_height: i32,
}

thread_local! {
    static KEPT: RefCell<HashMap<Label, pango::Layout>> = RefCell::default();
}

impl Label {
    /// In the font of `widget`.
    pub fn laid_out(self, widget: &impl IsA<gtk::Widget>) -> pango::Layout {
        let context = widget.pango_context();
        // A layout follows the control that made it, which a stylesheet may give another font.
        let suits = |layout: &&pango::Layout| {
            layout.context().font_description() == context.font_description()
        };
        KEPT.with_borrow_mut(|kept| {
            if let Some(layout) = kept.get(&self).filter(suits) {
                return layout.clone();
            }
            if kept.len() >= MAX_KEPT {
                kept.clear();
            }
            let layout = self.lay_out(&context);
            kept.insert(self, layout.clone());
            layout
        })
    }

    fn lay_out(&self, context: &pango::Context) -> pango::Layout {
        let layout = pango::Layout::new(context);
        layout.set_text(&self.text);
        layout.set_width(self.width * pango::SCALE);
        layout.set_height(-self.lines);
        layout.set_alignment(pango::Alignment::Center);
        layout.set_wrap(pango::WrapMode::WordChar);
        layout.set_ellipsize(pango::EllipsizeMode::End);
        let attributes = pango::AttrList::new();
        attributes.insert(pango::AttrInt::new_line_height_absolute(
            self.line_height * pango::SCALE,
        ));
        layout.set_attributes(Some(&attributes));
        // Pango does the work when it is first asked something.
        layout.size();
        layout
    }
}
