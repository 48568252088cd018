"""The .obligor file: a zip archive of workspace.json and the imported files, named by their checksums."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from core.common.errors import InputError
from core.common.files import replacing
from core.common.progress import checkpoint
from core.common.version import __version__
from core.importing.source import MAX_FILE_BYTES, Source, reading
from core.workspace.model import Workspace

SUFFIX = ".obligor"
FORMAT_VERSION = 1
# Entry n turns a document of format n into one of format n + 1.
# Each format needs a saved file in tests/core/workspace/formats.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}
_DOCUMENT = "workspace.json"
_PIECE = 2**20


def sources_in(workspace: Workspace) -> Iterator[Source]:
    for issuer in workspace.issuers:
        yield from filter(None, (issuer.source, issuer.market.source))
    if workspace.report.logo:
        yield workspace.report.logo


def save_workspace(workspace: Workspace, path: Path) -> None:
    document = {
        "format": "obligor-workspace",
        "format_version": FORMAT_VERSION,
        "saved_by": __version__,
        "workspace": workspace.model_dump(mode="json"),
    }
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=1))
        for checksum, content in {source.checksum: source.content for source in sources_in(workspace)}.items():
            with archive.open(f"sources/{checksum}", "w") as part:
                for start in range(0, len(content), _PIECE):
                    checkpoint()
                    part.write(content[start : start + _PIECE])


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > MAX_FILE_BYTES:
        raise ValueError(name)
    return archive.read(name)


def _load(archive: zipfile.ZipFile, name: str) -> Workspace:
    text = _part(archive, _DOCUMENT)
    version = json.loads(text)["format_version"]
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} was saved by a newer Obligor (format {version}; this one reads up to {FORMAT_VERSION}). Update "
            "Obligor to open it. The file has not been changed."
        )
    contents: dict[str, bytes] = {}

    def attach(entry: dict[str, Any]) -> Any:
        if entry.keys() != {"name", "checksum", "path"}:
            return entry
        checksum = entry["checksum"]
        if checksum not in contents:
            contents[checksum] = _part(archive, f"sources/{checksum}")
            if hashlib.sha256(contents[checksum]).hexdigest() != checksum:
                raise ValueError(checksum)
        return Source(str(entry["name"]), checksum, entry["path"] and str(entry["path"]), contents[checksum])

    document = json.loads(text, object_hook=attach)["workspace"]
    for step in range(version, FORMAT_VERSION):
        document = MIGRATIONS[step](document)
    workspace = Workspace.model_validate(document)
    if len({issuer.key for issuer in workspace.issuers}) < len(workspace.issuers):
        raise ValueError("keys")
    return workspace


def load_workspace(path: Path) -> Workspace:
    with reading(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                return _load(archive, path.name)
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError):
            raise InputError(
                f"{path.name} is damaged, or is not an Obligor workspace. It has not been changed; open a backup copy."
            ) from None
