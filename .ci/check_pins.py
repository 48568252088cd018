"""Checks that the pins install from wheels alone on every supported Python and system. It downloads about 2 GB.

.venv/bin/python .ci/check_pins.py [FOLDER]     FOLDER keeps the wheels for the next run
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from email.parser import BytesHeaderParser
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from bootstrap import PINS, PYTHONS  # noqa: E402


def _linux(machine: str, glibc: int) -> list[str]:
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{minor}_{machine}" for minor in range(17, glibc + 1))]


# Each with its `sys.platform`, and the wheel tags of its oldest supported release.
SYSTEMS = {
    "Linux x86-64": ("linux", _linux("x86_64", 34)),
    "Windows x86-64": ("win32", ["win_amd64"]),
    "macOS Apple silicon": ("darwin", ["macosx_14_0_arm64"]),
    "macOS Intel": ("darwin", ["macosx_14_0_x86_64"]),
}


def _applying(lines: list[str], python: str, platform: str) -> list[Requirement]:
    """pip would judge the markers by the Python that runs it, whatever it is asked to download for."""
    environment = {
        "python_version": python,
        "python_full_version": f"{python}.0",
        "sys_platform": platform,
        "os_name": "nt" if platform == "win32" else "posix",
        "platform_system": {"linux": "Linux", "win32": "Windows", "darwin": "Darwin"}[platform],
        "extra": "",
    }
    return [each for each in map(Requirement, lines) if not each.marker or each.marker.evaluate(environment)]


def _needs(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if name.partition("/")[2] == "METADATA")
        return BytesHeaderParser().parsebytes(archive.read(name)).get_all("Requires-Dist", [])


def problems(python: str, system: str, folder: Path) -> Iterator[str]:
    platform, tags = SYSTEMS[system]
    lines = [line for path in PINS for line in path.read_text().splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(pin.name): pin.specifier for pin in _applying(lines, python, platform)}
    command = [sys.executable, "-m", "pip", "download", "--only-binary=:all:", "--no-deps", f"--dest={folder}"]
    command += [f"--python-version={python}", *(f"--platform={tag}" for tag in tags)]
    done = subprocess.run([*command, *(f"{name}{pin}" for name, pin in pins.items())], capture_output=True, text=True)
    if done.returncode:
        yield done.stderr.strip().splitlines()[-1]
        return
    for name in sorted(set(re.findall(r"(?:Saved|already downloaded) .*?([^/\\]+\.whl)$", done.stdout, re.MULTILINE))):
        for need in _applying(_needs(folder / name), python, platform):
            pin = pins.get(canonicalize_name(need.name))
            if pin is None or str(pin).removeprefix("==") not in need.specifier:
                yield f"{name} needs {need.name}{need.specifier}, which the pins do not give."


def main(folder: Path) -> int:
    failed = 0
    for minor, system in product(PYTHONS, SYSTEMS):
        found = list(problems(f"3.{minor}", system, folder))
        print(f"{'FAIL' if found else 'ok  '}  Python 3.{minor}, {system}", *found, sep="\n      ", flush=True)
        failed += bool(found)
    return 1 if failed else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
