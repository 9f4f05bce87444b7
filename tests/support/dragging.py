"""A window to drag from. A drag holds the bytes of the file "dragged", under the type that "dragged-type" names."""

from pathlib import Path

import gi
from gi.repository import GLib

GLib.set_prgname("dragging")
gi.require_versions({"Gdk": "4.0", "Gtk": "4.0"})
from gi.repository import Gdk, Gtk  # noqa: E402


def prepare(*_):
    content = GLib.Bytes.new(Path("dragged").read_bytes())
    return Gdk.ContentProvider.new_for_bytes(Path("dragged-type").read_text(), content)


source = Gtk.DragSource(actions=Gdk.DragAction.COPY | Gdk.DragAction.MOVE)
source.connect("prepare", prepare)
source.connect("drag-begin", lambda *_: Path("drag").write_text("begun"))
source.connect("drag-end", lambda _source, _drag, is_moved: Path("drag").write_text("moved" if is_moved else "ended"))
window = Gtk.Window(title="Dragging", decorated=False, resizable=False, default_width=100, default_height=100)
window.set_child(Gtk.Label(label="Drag me"))
window.get_child().add_controller(source)
window.present()
GLib.MainLoop().run()
