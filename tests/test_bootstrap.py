"""bootstrap.py, with stand-ins for pip, apt and other systems."""

import importlib.util
import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import bootstrap
from tests.support import ROOT


def test_missing_libraries_are_named_with_their_command(monkeypatch):
    monkeypatch.setattr(bootstrap, "loads", lambda library: library != "libEGL.so.1")
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(SystemExit, match="sudo apt-get install libegl1"):
        bootstrap.install_system_packages(bootstrap.missing_for_qt(window=True))


def test_on_windows_a_second_start_installs_nothing(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("copy", shutil.copy(ROOT / "bootstrap.py", tmp_path))
    copy, commands = importlib.util.module_from_spec(spec), []
    monkeypatch.setattr(sys, "platform", "win32")
    spec.loader.exec_module(copy)

    def set_up(*command):
        commands.append(command[2])
        (tmp_path / ".venv" / "Scripts").mkdir(parents=True, exist_ok=True)
        for name in ("python.exe", "pip.exe"):
            (tmp_path / ".venv" / "Scripts" / name).touch()

    copy.set_up, copy.PINS = set_up, bootstrap.PINS
    for _ in range(2):
        copy.prepare_venv(developing=False)
    assert (commands, Path(copy.PYTHON).name) == (["venv", "pip"], "python.exe")


@pytest.mark.parametrize(
    ("first", "needs_qt"),
    [([], True), (["a.csv"], True), (["report"], True), (["test"], True), (["fit"], False), (["any-other"], False)],
)
def test_only_what_draws_needs_qts_libraries(monkeypatch, first, needs_qt):
    asked = []
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(bootstrap, "install_system_packages", asked.append)
    monkeypatch.setattr(bootstrap, "prepare_venv", lambda developing: None)
    monkeypatch.setattr(bootstrap.subprocess, "call", lambda *_, **__: 0)
    assert (bootstrap.main(first), bool(asked)) == (0, needs_qt)


@pytest.mark.parametrize("minor", [10, 16])
def test_an_unsupported_python_is_told_which_to_use(monkeypatch, minor):
    monkeypatch.setattr(sys, "version_info", (3, minor, 0))
    with pytest.raises(SystemExit, match=f"3.11 to 3.15, and this is 3.{minor}"):
        bootstrap.main([])


@pytest.mark.parametrize("minor", bootstrap.PYTHONS)
def test_each_dependency_has_one_pin_on_each_python(minor):
    lines = re.findall(r"^\w.*", bootstrap.PINS[0].read_text(), re.MULTILINE)
    pins = [p for p in map(Requirement, lines) if not p.marker or p.marker.evaluate({"python_version": f"3.{minor}"})]
    for need in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        (pin,) = (pin for pin in pins if canonicalize_name(pin.name) == canonicalize_name(need.name))
        assert str(pin.specifier).removeprefix("==") in need.specifier
