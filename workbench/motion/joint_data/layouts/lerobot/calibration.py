"""The file that `lerobot-calibrate` writes: each motor's range, in steps of its encoder."""

from pathlib import Path

from workbench.errors import WorkbenchError, listed
from workbench.inputs import first_path, located
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.lerobot.folder import Folder, read_json

_PLACES = ("*", "meta/*", "calibration/**/*", "meta/calibration/**/*")
_LARGEST = 2**16  # bytes


def find_calibration(folder: Folder, setting: ColumnsSetting) -> Path | None:
    """The one that the setting names, or else the follower's in the dataset's folder."""
    if setting.calibration:
        return Path(setting.calibration).expanduser()

    def search() -> Path | None:
        files = sorted(
            file for place in _PLACES for file in folder.root.glob(f"{place}.[jJ][sS][oO][nN]")
        )
        small = [file for file in files if file.is_file() and file.stat().st_size < _LARGEST]
        found = [
            file
            for file in small
            if b'"range_min"' in file.read_bytes().replace(b"\0", b"")
            and not any(word in str(file.relative_to(folder.root)) for word in ("leader", "teleop"))
        ]
        if len(found) > 1:
            raise WorkbenchError(
                f"{folder.name} has several calibration files: {listed(map(str, found))}. "
                f"Choose the follower's, as in {setting.cure(f'calibration:{found[0]}')}"
            )
        return found[0] if found else None

    return located(f"the calibration of {first_path(folder.root)}", search)


def read_ranges(path: Path, motors: list[str]) -> dict[str, float]:
    """The width of each motor's range. One arm's file lacks the "left_" of a pair's dataset."""
    entries, ranges = read_json(path, "calibration"), {}
    for motor in motors:
        try:
            entry = entries.get(motor) or entries[motor.partition("_")[2]]
            ranges[motor] = float(entry["range_max"]) - float(entry["range_min"])
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            raise WorkbenchError(f"{path} has no range_min and range_max for {motor}.") from None
        if not 0 < ranges[motor] < 2**32:
            raise WorkbenchError(f"{path}: the range_max of {motor} must be above its range_min.")
    return ranges
