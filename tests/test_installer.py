import shutil

import pytest
from PySide6.QtGui import QImage

from resources.installer import icons, package


def test_the_windows_script_compiles_without_warnings(tmp_path):
    if not shutil.which("makensis"):
        pytest.skip("makensis is not installed")
    (tmp_path / "obligor" / "_internal").mkdir(parents=True)
    for name in ("obligor.exe", "obligor-window.exe", "_internal/library.dll"):
        (tmp_path / "obligor" / name).write_text("stand-in")
    (tmp_path / "icon.ico").write_bytes(icons.ico())
    assert package.windows_installer(tmp_path / "obligor", tmp_path / "icon.ico").read_bytes()[:2] == b"MZ"


def test_icons_can_be_read_back(qapp):
    assert QImage.fromData(icons.ico(), "ico").width() == 16
    assert not QImage.fromData(icons.icns(), "icns").isNull()
