"""The files of a dataset. Version 2 has one for each episode, and version 3 one for many."""

import contextlib
import functools
import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed
from workbench.files import first_bytes, read_text
from workbench.inputs import first_path, input_file, located
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.arrays import parquet
from workbench.motion.joint_data.layouts.guard import guarded

INFO = Path("meta/info.json")
STATE, ACTION, EFFORT = "observation.state", "action", "observation.effort"
_COUNTERS = ("timestamp", "frame_index", "episode_index")
_EPISODES_IN_A_CHUNK = 1000


def find_root(path: Path) -> Path | None:
    """The dataset that `path` is, or whose info.json or data file it is."""

    def search() -> Path | None:
        if path.is_dir():
            has_data = any(path.glob("data/chunk-*/*.parquet"))
            return path if has_data or (path / INFO).is_file() else None
        above = path.absolute().parents[:3] if path.is_file() else ()
        return next((folder for folder in above if (folder / INFO).is_file()), None)

    if path.is_file() and path.name != INFO.name and path.suffix != ".parquet":
        return None
    return located(f"the LeRobot dataset at {path}", search)


@dataclass(frozen=True)
class Folder:
    root: Path
    name: Path  # as the user gave it
    info: dict[str, Any]

    @classmethod
    def open(cls, root: Path, name: Path) -> "Folder":
        if not input_file(root / INFO).is_file():
            raise WorkbenchError(
                f"{name} looks like a LeRobot dataset, but {INFO} is missing. "
                "It names the motors: copy or download the folder meta too."
            )
        info = read_json(root / INFO, "dataset")
        if not isinstance(info, dict) or not isinstance(info.get("features"), dict):
            raise WorkbenchError(
                f"{root / INFO} lists no features, as those of LeRobot's versions 2 and 3 do."
            )
        if not isinstance(info["features"].get(STATE), dict):
            raise WorkbenchError(
                f"{name} has no {STATE}, which holds the measured positions. "
                f"Its features are {listed(info['features'])}."
            )
        return cls(root, name, info)

    def names(self, feature: str) -> list[str] | None:
        """Of a feature's columns, if they have any."""
        described = self.info["features"].get(feature)
        names = described.get("names") if isinstance(described, dict) else None
        if isinstance(names, dict):  # as {"motors": […]}, or as {name: its place}
            first = next(iter(names.values()), None)
            names = first if isinstance(first, list) else list(names)
        if isinstance(names, list) and len(names) == 1 and isinstance(names[0], list):
            names = names[0]
        return [str(name) for name in names] if isinstance(names, list) else None

    def figure(self, key: str) -> float:
        """A number of info.json; 0 if it has none that makes sense."""
        with contextlib.suppress(KeyError, TypeError, ValueError, OverflowError):
            if 0 < (value := float(self.info[key])) < 1e12:
                return value
        return 0

    def frames(self, setting: ColumnsSetting) -> dict[str, Array]:
        """Each feature of the joints, (frames, columns), and "t" and "episode", (frames,)."""
        is_one_file = self.name.suffix == ".parquet" and not self.name.is_dir()
        files = [input_file(self.name)] if is_one_file else list(self._data_files())
        if not files:
            raise WorkbenchError(
                f"{self.name} has no Parquet file under data: {self._file_of(0)} is missing."
            )
        for file in files:
            if first_bytes(file, "dataset").startswith(b"version https://git-lfs"):
                raise WorkbenchError(f"{file} is only Git's pointer to the data. Run git lfs pull.")
        parquet.library(self.name)
        frames = guarded(lambda: _gathered(files), f"the dataset {self.name}", files)
        if not is_one_file:
            self._require_episodes(frames["episode_index"], setting)
        t, fps = frames["timestamp"], self.figure("fps")
        if fps:
            even = frames["frame_index"] / fps
            if not (np.abs(even - t) > 1e-6 * (1 + even)).any():  # stamps have 7 digits
                t = even
        return frames | {"t": t, "episode": frames["episode_index"]}

    def _data_files(self) -> Iterator[Path]:
        """Each folder of them is an input, so a run keeps the numbers and not the videos."""
        found = {file.parent for file in (self.root / "data").rglob("*.parquet")}
        folders = dict(enumerate(sorted(found)))
        for index in itertools.count():
            question = f"folder {index} of the data of {first_path(self.root)}"
            folder = located(question, functools.partial(folders.get, index))
            if folder is None:
                return
            yield from sorted(input_file(folder).glob("[!.]*.parquet"))

    def _require_episodes(self, episodes: Array, setting: ColumnsSetting) -> None:
        """As many as info.json counts, or as the setting chooses."""
        total, present = int(self.figure("total_episodes")), set(np.unique(episodes).tolist())
        if len(present) >= total:
            return
        first, last = setting.episodes or (0, total)
        wanted = range(first, min(last + 1, total))
        missing = list(itertools.islice((i for i in wanted if i not in present), 1000))
        if missing:
            start = int(min(present))
            end = next(i for i in itertools.count(start) if i + 1 not in present)
            raise WorkbenchError(
                f"{self.name} lacks episode {listed(map(str, missing))} of the {total} that {INFO} "
                f"counts: {self._file_of(missing[0])} is missing. Copy or download it, "
                f"or do without: {setting.cure(f'episode:{start}..{end}')}"
            )

    def _file_of(self, episode: int) -> str:
        """The file that should hold an episode."""
        if "episode_index" in str(self.info.get("data_path")):
            chunk = episode // (int(self.figure("chunks_size")) or _EPISODES_IN_A_CHUNK)
            return f"data/chunk-{chunk:03d}/episode_{episode:06d}.parquet"
        columns = ("episode_index", "data/chunk_index", "data/file_index")
        for index in sorted((self.root / "meta/episodes").rglob("*.parquet")):
            with contextlib.suppress(WorkbenchError, KeyError, ValueError):
                parquet.library(index)
                read = functools.partial(parquet.contents_of, index, columns)
                listing = guarded(read, str(index), [index]).numbers
                for number, chunk, file in np.column_stack([listing[each] for each in columns]):
                    if number == episode:
                        return f"data/chunk-{chunk:03.0f}/file-{file:03.0f}.parquet"
        return "a file such as data/chunk-000/file-000.parquet"


def read_json(path: Path, what: str) -> Any:
    try:
        return json.loads(read_text(path, what))
    except (ValueError, RecursionError) as error:
        raise WorkbenchError(f"{path} is broken JSON: {error}.") from None


def _gathered(files: list[Path]) -> dict[str, Array]:
    """The files' frames, one after another."""
    parts = [_frames_of(file) for file in files]
    for file, part in zip(files, parts, strict=True):
        if part[STATE].shape[1] != parts[0][STATE].shape[1]:
            raise WorkbenchError(f"{file} has other motors than {files[0]}.")
    shared = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in shared}


def _frames_of(file: Path) -> dict[str, Array]:
    try:
        numbers = parquet.contents_of(file, (STATE, ACTION, EFFORT, *_COUNTERS)).numbers
    except (OSError, ValueError) as error:
        raise WorkbenchError(f"{file} is damaged or cut short: {str(error)[:200]}") from None
    for name in STATE, "timestamp":
        if name not in numbers:
            raise WorkbenchError(f"{file} has no rows of {name}.")
    count = numbers["timestamp"].size
    frames: dict[str, Array] = {"frame_index": np.arange(count), "episode_index": np.zeros(count)}
    for name, values in numbers.items():
        frames[name] = values.reshape(count) if name in _COUNTERS else values.reshape(count, -1)
    if not np.isfinite(frames["episode_index"]).all():
        raise WorkbenchError(f"{file} has a frame with no episode_index.")
    return frames
