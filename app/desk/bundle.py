"""A config with the content of the files that it names, so that it can be read without opening any path."""

import hashlib
import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any, Self

from maintplan.models.errors import Fault, InputError
from maintplan.reading import Document
from maintplan.reading.documents.config_files import parse_document
from maintplan.reading.documents.strict_json import parse_json
from maintplan.reading.formats.files import Attachment, locate, read_file
from maintplan.reading.values.cells import quoted
from maintplan.reading.values.limits import MAX_REQUEST_BYTES, MEGABYTE

EXAMPLE_CONFIG = "plan.yaml"

_EXAMPLES = Path(__file__).parents[1] / "cli" / "templates"


@dataclass(frozen=True)
class ProjectBundle:
    """The input of one project."""

    config: str  # the name of the YAML file or workbook among `files`
    files: Mapping[str, bytes] = field(repr=False)  # by the names that the config uses
    digest: str  # equal for bundles of equal content

    @classmethod
    def of(cls, config: str, files: Mapping[str, bytes]) -> Self:
        """Bundle some files.

        Args:
            config: The name of the one that holds the config.
            files: The content of each, by name.

        Returns:
            The bundle.

        Raises:
            InputError: The config is not among the files.
        """
        if config not in files:
            message = f"the file {quoted(config)} is not part of the request"
            raise InputError(Fault("problem", message, "Send its content under 'files', or give the config itself."))
        contents = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in files.items())
        return cls(config, files, hashlib.sha256(ascii((config, contents)).encode()).hexdigest())

    @classmethod
    def from_disk(cls, path: Path) -> Self:
        """Read a config and the files that it names. The path must come from the user's own command line.

        Args:
            path: A YAML file or a workbook.

        Returns:
            The bundle. A file that does not exist is left out, for the loader to name with its place.

        Raises:
            InputError: A file cannot be read, or the config cannot be parsed.
        """
        files = {path.name: read_file(path)}
        for text in _texts(parse_document(files[path.name], str(path)).data):
            if "." in text and os.path.isfile(locate(text, path.parent)):
                files[text] = read_file(text, path.parent)
        return cls.of(path.name, files)

    @classmethod
    def from_zip(cls, archive: Attachment) -> Self:
        """Unpack a config with its tables, in memory.

        Args:
            archive: A zip file. Its config is the YAML file, or else the workbook, that lies in the fewest folders.

        Returns:
            The bundle, with the files of the config's folder.

        Raises:
            InputError: The file is damaged or too large, or has no one config.
        """
        try:
            with zipfile.ZipFile(io.BytesIO(archive.content)) as opened:
                entries = [each for each in opened.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
                if sum(entry.file_size for entry in entries) > MAX_REQUEST_BYTES:
                    message = f"it holds over {MAX_REQUEST_BYTES // MEGABYTE} MB"
                    raise InputError(Fault(archive.name, message, "Leave out what the config does not name."))
                files = {PurePosixPath(_plain_name(entry.filename)): opened.read(entry) for entry in entries}
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
            mend = "Unpack it, and open its folder."
            raise InputError(Fault(archive.name, f"it cannot be unpacked: {error}", mend)) from None
        configs = [path for path in files if path.suffix.lower() in (".yaml", ".yml")]
        configs = configs or [path for path in files if path.suffix.lower() in (".xlsx", ".xlsm", ".xls")]
        configs = [path for path in configs if len(path.parts) == min(len(each.parts) for each in configs)]
        if len(configs) != 1:
            message = "it holds several configs" if configs else "it holds no YAML file and no workbook"
            raise InputError(Fault(archive.name, message, "Unpack it, and open the config with its tables."))
        folder = configs[0].parent
        inside = {str(path.relative_to(folder)): data for path, data in files.items() if path.is_relative_to(folder)}
        return cls.of(configs[0].name, inside)

    def document(self) -> Document:
        """The config, with each file in the place of its name. Raises an `InputError` if it cannot be parsed."""
        document = parse_document(self.files[self.config], self.config)
        attachments = {name: Attachment(name, content) for name, content in self.files.items()}
        return replace(document, data=attached(document.data, attachments))

    def unused_files(self) -> list[str]:
        """The files that the config does not name."""
        texts = set(_texts(parse_document(self.files[self.config], self.config).data))
        used = {self.config, *texts, *map(_plain_name, texts)}
        return [name for name in self.files if name not in used]


def examples() -> dict[str, Path]:
    """The config of each example that ships with maintplan, by the example's name."""
    return {config.parent.name: config for config in sorted(_EXAMPLES.glob(f"*/{EXAMPLE_CONFIG}"))}


def attached(value: Any, files: Mapping[str, Attachment], key: str = "") -> Any:
    """Put files in the place of their names.

    Args:
        value: A config, or any part of one.
        files: The files, by name.
        key: The key under which the value stands. A file under `saved` holds a model, and is parsed.

    Returns:
        A copy of the value. Text that names none of the files stays as it is.

    Raises:
        InputError: A saved model is not JSON.
    """
    if isinstance(value, dict):
        return {name: attached(entry, files, name) for name, entry in value.items()}
    if isinstance(value, list):
        return [attached(entry, files) for entry in value]
    if not isinstance(value, str):
        return value
    file = files.get(value) or files.get(_plain_name(value))
    if file is None:
        return value
    return parse_json(file.content, value) if key == "saved" else file


def _plain_name(text: str) -> str:
    """A config that works on disk may write ./status.csv, or a Windows path."""
    return text.replace("\\", "/").removeprefix("./")


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from _texts(entry)
