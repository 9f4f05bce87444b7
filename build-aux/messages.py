#!/usr/bin/env python3
"""Writes po/POTFILES and po/doorsill.pot from the source, and merges the template into each translation.

With --check it writes nothing, and fails if either file is stale or a translation is incomplete.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LITERAL = r'"((?:[^"\\]|\\.)*)"'
RUST = re.compile(rf"\btr!\(\s*{LITERAL}|\btrn!\(\s*{LITERAL},\s*{LITERAL}")
ENTRY = re.compile(r"^(?:Name|GenericName|Comment|Keywords)=(.+)", re.MULTILINE)
PATTERNS = {
    "src/**/*.rs": RUST,
    # The manifests for roles hold only the names of programs.
    "data/*.desktop.in": ENTRY,
    "data/homes/*.desktop": ENTRY,
    "data/widgets/*.desktop": ENTRY,
    "data/*.metainfo.xml.in": re.compile(r"<(?:name|summary|p)>(.+)</"),
}
HEADER = """msgid ""
msgstr ""
"Project-Id-Version: doorsill\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=UTF-8\\n"
"Content-Transfer-Encoding: 8bit\\n"
"""

Message = tuple[str, ...]


def extract() -> dict[Message, list[str]]:
    """Each message, with its plural if it has one, and the files that use it."""
    messages: dict[Message, list[str]] = {}
    for glob, pattern in PATTERNS.items():
        for path in sorted(ROOT.glob(glob)):
            code = re.sub(r"^\s*//.*", "", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
            for match in pattern.finditer(code):
                files = messages.setdefault(tuple(text for text in match.groups() if text), [])
                if (name := str(path.relative_to(ROOT))) not in files:
                    files.append(name)
    return messages


def template_entry(message: Message, files: list[str]) -> str:
    lines = ["#. A strftime format."] if re.search(r"%-?[A-Za-z]", message[0]) else []
    lines += [f"#: {name}" for name in files]
    lines += ["#, python-brace-format"] if "{" in message[0] else []
    lines += [f'{key} "{text}"' for key, text in zip(("msgid", "msgid_plural"), message)]
    lines += ['msgstr[0] ""', 'msgstr[1] ""'] if len(message) > 1 else ['msgstr ""']
    return "\n".join(lines) + "\n"


def main(check: bool) -> int:
    messages = extract()
    template = ROOT / "po/doorsill.pot"
    wanted = {
        ROOT / "po/POTFILES": "".join(f"{name}\n" for name in sorted({n for f in messages.values() for n in f})),
        template: "\n".join([HEADER, *(template_entry(*item) for item in messages.items())]),
    }
    failed = False
    for path, text in wanted.items():
        if not check:
            path.write_text(text, encoding="utf-8")
        elif path.read_text(encoding="utf-8") != text:
            print(f"{path.relative_to(ROOT)} is stale; run build-aux/messages.py", file=sys.stderr)
            failed = True
    for language in (ROOT / "po/LINGUAS").read_text().split():
        po = ROOT / f"po/{language}.po"
        commands: list[list[str | Path]] = [["msgcmp", po, template], ["msgfmt", "--check-format", "-o", "-", po]]
        if not check:
            commands = [["msgmerge", "-q", "--update", "--backup=none", "--no-wrap", "--no-location", po, template]]
        failed |= any(subprocess.run(command, stdout=subprocess.DEVNULL).returncode for command in commands)
    return failed


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv))
