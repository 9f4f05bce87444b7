#!/usr/bin/python3
"""Runs a command with simulated evdev devices, which needs no uinput and no privilege.

usage: umockdev-wrapper devices.py NAME COMMAND...

Each line of standard input is "plug", "unplug", or one frame of events as TYPE:CODE:VALUE words.
"""

import os
import struct
import subprocess
import sys
import time

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

STICK, TRIGGER, HAT, X, Y = (-32768, 32767), (0, 255), (-1, 1), (0, 1279), (0, 719)
DEVICES = {
    "pad": dict(name="Microsoft X-Box 360 pad", id=(3, 0x45E, 0x28E, 0x114), tag="JOYSTICK", props=[],
                keys=[304, 305, 307, 308, 310, 311, 314, 315, 316, 317, 318],
                axes={0: STICK, 1: STICK, 2: TRIGGER, 3: STICK, 4: STICK, 5: TRIGGER, 16: HAT, 17: HAT}),
    "touch": dict(name="Test touchscreen", id=(3, 1, 1, 1), tag="TOUCHSCREEN", props=[1], keys=[330],
                  axes={0: X, 1: Y, 47: (0, 9), 53: X, 54: Y, 57: (0, 65535)}),
    "keyboard": dict(name="Test keyboard", id=(3, 1, 2, 1), tag="KEYBOARD", props=[], axes={}, keys=range(1, 128)),
    "touchpad": dict(name="Test touchpad", id=(0x18, 1, 3, 1), tag="TOUCHPAD", props=[0, 2], keys=[272, 325, 330, 333],
                     axes={0: X, 1: Y, 47: (0, 9), 53: X, 54: Y, 57: (0, 65535)}, per_mm=12),
    "remote": dict(name="Test CEC remote", id=(0x1E, 0, 0, 1), tag="KEY", props=[], axes={},
                   keys=[103, 105, 106, 108, 139, 174, 352, 353, 402, 403, 438, 618]),
}
device = DEVICES[sys.argv[1]]
bed = UMockdev.Testbed.new()
number = 20


def ioctls():
    """umockdev matches a request by its buffer size too, so each answer is listed at each usual size."""
    def bits(codes):
        return sum(1 << code for code in codes).to_bytes(96, "little")

    answers = {"EVIOCGBIT(0)": bits([0, 1] + [3] * bool(device["axes"])), "EVIOCGBIT(1)": bits(device["keys"]),
               "EVIOCGBIT(3)": bits(device["axes"]), "EVIOCGPROP(0)": bits(device["props"])}
    answers |= {f"EVIOCGBIT({kind})": b"" for kind in (2, 4, 5, 17, 18, 21)}
    answers |= {f"EVIOCG{what}(0)": b"" for what in ("KEY", "LED", "SW", "SND")}
    lines = ["EVIOCGVERSION 0 01000100", "EVIOCGID 0 " + struct.pack("4H", *device["id"]).hex()]
    for request, data in answers.items():
        for size in (1, 2, 3, 4, 8, 16, 31, 32, 96, 97, 248):
            lines.append(f"{request} {min(size, 96)} {data.ljust(size, bytes(1))[:size].hex()}")
    name = device["name"].encode()
    lines += [f"EVIOCGNAME(0) {len(name) + 1} {name.ljust(size, bytes(1)).hex()}" for size in (80, 127, 128, 255, 256)]
    for axis, (low, high) in device["axes"].items():
        per_mm = device.get("per_mm", 0) if (low, high) in (X, Y) else 0
        lines.append(f"EVIOCGABS({axis}) 0 {struct.pack('6i', 0, low, high, 0, 0, per_mm).hex()}")
    if 47 in device["axes"]:
        lines += [f"EVIOCGMTSLOTS(0) 0 {'ff' * size}" for size in (44, 244, 1028)]
    return "\n".join(lines) + "\n"


def key_bitmap():
    bits = sum(1 << code for code in device["keys"])
    return " ".join(f"{bits >> shift & (1 << 64) - 1:x}" for shift in range(704, -1, -64))


def paths():
    return f"/dev/input/event{number}", f"/devices/virtual/input/input{number}/event{number}"


def plug():
    node, place = paths()
    root = bed.get_root_dir()
    with open(f"{root}/ioctls", "w") as file:
        file.write(ioctls())
    # This goes first, since adding the device announces it.
    bed.load_ioctl(node, f"{root}/ioctls")
    bed.add_from_string(f"P: {place}\nN: {node[5:]}\nE: DEVNAME={node}\nE: SUBSYSTEM=input\nE: ID_INPUT=1\n"
                        f"E: ID_INPUT_{device['tag']}=1\nE: MAJOR=13\nE: MINOR={64 + number}\n"
                        f"A: dev=13:{64 + number}\nA: capabilities/key={key_bitmap()}\n")
    # The node is really a pty, and libinput looks its number up in sysfs.
    pty = os.stat(os.readlink(root + node)).st_rdev
    bed.set_property("/sys" + place, "MAJOR", str(os.major(pty)))
    bed.set_property("/sys" + place, "MINOR", str(os.minor(pty)))
    link = f"{root}/sys/dev/char/{os.major(pty)}:{os.minor(pty)}"
    if os.path.lexists(link):
        os.remove(link)
    os.symlink("../.." + place, link)


plug()
child = subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL, env=os.environ | {"UMOCKDEV_DIR": bed.get_root_dir()})
for line in sys.stdin:
    if line == "plug\n":
        plug()
    elif line == "unplug\n":
        bed.uevent("/sys" + paths()[1], "remove")
        bed.remove_device("/sys" + paths()[1])
        # umockdev 0.17 aborts if a node's name is used again.
        number += 1
    else:
        seconds, micro = divmod(time.monotonic_ns() // 1000, 10**6)
        events = [map(int, word.split(":")) for word in line.split()] + [(0, 0, 0)]
        os.write(bed.get_dev_fd(paths()[0]), b"".join(struct.pack("llHHi", seconds, micro, *one) for one in events))
child.terminate()
child.wait()
