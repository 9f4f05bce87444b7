"""A window called Letter, with a dialog above it."""

import gi
from gi.repository import GLib

GLib.set_prgname("letters")
gi.require_version("Gtk", "4.0")
from gi.repository import Gtk  # noqa: E402

letter = Gtk.Window(title="Letter", default_width=500, default_height=400)
dialog = Gtk.Window(title="Keep the changes?", modal=True, transient_for=letter)
letter.connect("notify::is-active", lambda *_: letter.is_active() and not dialog.get_visible() and dialog.present())
letter.present()
GLib.MainLoop().run()
