"""A stand-in for BlueZ that pairs as the real one does: through the caller's own agent, while Pair waits.

It has two adapters. Both are soft-blocked while the file "blocked" exists, and the first is then also blocked for
good. Each device asks the question that its name says. It notes what happens in the file "bluez".
"""

import os

from gi.repository import Gio, GLib

ADAPTER, DEVICE, BATTERY = (f"org.bluez.{name}1" for name in ("Adapter", "Device", "Battery"))
PROPERTIES = "org.freedesktop.DBus.Properties"
V = GLib.Variant
QUESTIONS = {
    "Phone": ("RequestConfirmation", "u", 4217),
    "Keyboard": ("DisplayPasskey", "uq", 73, 0),
    "Old keyboard": ("DisplayPinCode", "s", "9135"),
    "Speaker": ("RequestPinCode", ""),
    "Watch": ("RequestPasskey", ""),
    "Pad": ("RequestAuthorization", ""),
}

bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
was_blocked = os.path.exists("blocked")
agents = {}
pairings = {}
objects = {}


def note(*words):
    with open("bluez", "a") as log:
        print(*words, file=log)


def change(path, interface, **values):
    objects[path][interface] |= values
    bus.emit_signal(None, path, PROPERTIES, "PropertiesChanged", V("(sa{sv}as)", (interface, values, [])))


def add_devices(adapter):
    for number, name in enumerate(QUESTIONS):
        path = f"{adapter}/dev_{number}"
        objects.setdefault(path, {BATTERY: {"Percentage": V("y", 64)}, DEVICE: {
            "Address": V("s", f"02:00:00:00:01:0{number}"), "Adapter": V("o", adapter), "Name": V("s", name),
            "Alias": V("s", name), "Paired": V("b", False), "Connected": V("b", False)}})
        change(path, DEVICE)


def reply(call, result=None, error=None):
    if error:
        answer = Gio.DBusMessage.new_method_error_literal(call, f"org.bluez.Error.{error}", error)
    else:
        answer = Gio.DBusMessage.new_method_reply(call)
        if result is not None:
            answer.set_body(result)
    bus.send_message(answer, Gio.DBusSendMessageFlags.NONE)


def finish_pairing(path, has_worked):
    if has_worked:
        change(path, DEVICE, Paired=V("b", True))
    reply(pairings.pop(path), error=None if has_worked else "AuthenticationFailed")


def pair(call, path):
    method, signature, *arguments = QUESTIONS[objects[path][DEVICE]["Name"].unpack()]
    pairings[path] = call

    def answered(_, result):
        try:
            note(method, *bus.call_finish(result).unpack())
        except GLib.Error:
            note(method, "refused")
            return finish_pairing(path, False)
        if not method.startswith("Display"):
            finish_pairing(path, True)

    sender = call.get_sender()
    body = V(f"(o{signature})", (path, *arguments))
    bus.call(sender, agents[sender], "org.bluez.Agent1", method, body, None, 0, -1, None, answered)


def set_property(call, path, interface, name, value):
    if name == "Powered" and (os.path.exists("blocked") or (was_blocked and path.endswith("hci0"))):
        return reply(call, error="Failed")
    note(name, value)
    change(path, interface, **{name: V("b", value)})
    reply(call)


def serve(call):
    path, member, sender = call.get_path(), call.get_member(), call.get_sender()
    arguments = call.get_body().unpack() if call.get_body() else ()
    if member == "GetManagedObjects":
        return reply(call, V("(a{oa{sa{sv}}})", (objects,)))
    if member == "GetAll":
        return reply(call, V("(a{sv})", (objects[path][arguments[0]],)))
    if member == "Set":
        return set_property(call, path, *arguments)
    if member == "Pair":
        return pair(call, path)
    if member == "RegisterAgent" and sender in agents:
        return reply(call, error="AlreadyExists")
    if member == "RegisterAgent":
        agents[sender] = arguments[0]
        note("agent", sender, *arguments)
        Gio.bus_watch_name_on_connection(bus, sender, 0, None, lambda *_: note("agent gone"))
    elif member == "StartDiscovery":
        add_devices(path)
    elif member in ("Connect", "Disconnect"):
        note(member)
        change(path, DEVICE, Connected=V("b", member == "Connect"))
    elif member == "RemoveDevice":
        del objects[arguments[0]]
        change(path, ADAPTER)
    # A test's word that the gamepad has been put on its cable.
    elif member == "Plugged":
        [(owner, agent)] = agents.items()
        body = V("(os)", ("/org/bluez/hci0/dev_5", "00001124-0000-1000-8000-00805f9b34fb"))
        bus.call(owner, agent, "org.bluez.Agent1", "AuthorizeService", body, None, 0, -1, None, None)
    # The second is a test's word that the code has been typed on the device.
    elif member in ("CancelPairing", "Typed"):
        note(member)
        finish_pairing(next(iter(pairings)), member == "Typed")
    reply(call)


def take_calls(_, message, is_incoming):
    if is_incoming and message.get_message_type() == Gio.DBusMessageType.METHOD_CALL:
        GLib.idle_add(serve, message.copy())
        return None
    return message


for adapter in ("/org/bluez/hci0", "/org/bluez/hci1"):
    objects[adapter] = {ADAPTER: {"Powered": V("b", not was_blocked)}}
bus.add_filter(take_calls)
Gio.bus_own_name_on_connection(bus, "org.bluez", 0)
GLib.MainLoop().run()
