"""A window of one flat colour, which is also its title."""

import sys

import gi

gi.require_version("Gtk", "4.0")
from gi.repository import GLib, Gtk  # noqa: E402

colour = sys.argv[1]
window = Gtk.Window(title=colour, default_width=800, default_height=500)
style = Gtk.CssProvider()
style.load_from_data(f"window {{ background: {colour}; }}".encode())
window.get_style_context().add_provider(style, Gtk.STYLE_PROVIDER_PRIORITY_USER)
loop = GLib.MainLoop()
window.connect("close-request", lambda _: loop.quit())
window.present()
loop.run()
