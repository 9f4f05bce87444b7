"""A window with unsaved text. Asked to close, it notes that in the file "asked", and stays unless "saved" exists."""

import os

import gi
from gi.repository import GLib

GLib.set_prgname("editor")
gi.require_version("Gtk", "4.0")
from gi.repository import Gtk  # noqa: E402


def refuses(_window):
    with open("asked", "a") as asked:
        print("close", file=asked)
    if os.path.exists("saved"):
        loop.quit()
    return True


loop = GLib.MainLoop()
window = Gtk.Window(title="Unsaved letter", default_width=500, default_height=400)
window.connect("close-request", refuses)
window.present()
loop.run()
