"""Parquet, HDF5, MAT and NumPy files, as people lay them out, and then hostile ones."""

import os
import pickle
import zipfile

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

from workbench.errors import WorkbenchError
from workbench.motion.joint_data.layouts import guard

NAMES, ORDER = ["elbow", "quill", "shoulder"], [1, 2, 0]


def npz(path, arrays):
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def mat(path, arrays):
    cells = {k: np.array(v, object) for k, v in arrays.items() if isinstance(v, list)}
    scipy.io.savemat(path, {"log": arrays | cells}, appendmat=False, do_compression=True)


def hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.create_group("run").update(arrays)
        file["run/camera"] = np.zeros((30, 8, 8, 3), np.uint8)


def mat_73(path, arrays):
    """As MATLAB writes it: transposed, behind a header, with a cell as references to text."""
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, array, kind):
            file[name] = np.atleast_2d(array).T
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return file[name].ref

        for name, value in arrays.items():
            if isinstance(value, list):
                texts = [put(f"#refs#/{x}", np.uint16(list(x.encode())), "char") for x in value]
                put(name, np.array(texts, h5py.ref_dtype), "cell")
            else:
                put(name, value, "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


ARRANGEMENTS = {
    "plain": lambda m: {"t": m.t, "q": m.q, "tau": m.effort, "gain": np.eye(3)},
    "transposed": lambda m: {"time": m.t[:, None], "qpos": m.q.T, "torques": m.effort.T},
    "named": lambda m: {
        "t": m.t,
        "joint_names": NAMES,
        "position": m.q[:, ORDER],
        "effort": m.effort[:, ORDER],
    },
    "one table": lambda m: {
        "data": np.column_stack([m.q[:, ORDER], m.t]),
        "columns": [*NAMES, "time"],
    },
    "no header": lambda m: {"data": np.column_stack([m.t, m.q])},
    "a rate": lambda m: {"fps": 50, "q": m.q},
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize("write", [npz, mat, hdf5, mat_73])
def test_arrays_give_the_motion(read, motion, tmp_path, write, arrangement):
    write(path := tmp_path / "log.dat", ARRANGEMENTS[arrangement](motion))
    data = read(path)
    np.testing.assert_allclose(np.column_stack([data.t, data.q]), np.c_[motion.t, motion.q])
    if arrangement in ("plain", "transposed", "named"):
        np.testing.assert_allclose(data.effort, motion.effort)


def test_groups_have_their_own_times_and_units(read, motion, tmp_path):
    with h5py.File(path := tmp_path / "log.h5", "w") as file:
        file.update({"state/t": motion.t, "state/q": 1000 * motion.q})
        file["state/q"].attrs["units"] = ["mrad", "mrad", "mm"]
        file.update({"drive/t": motion.t[[0, -1]], "drive/torque": motion.effort[[0, -1]]})
    data = read(path)
    np.testing.assert_allclose([data.q, data.effort], [motion.q, motion.effort])


def test_simulinks_structures_with_time(read, motion, tmp_path):
    signals = {"q": motion.q, "tau": motion.effort, "elbow_velocity": motion.qd[:, 1]}
    structs = {k: {"time": motion.t, "signals": {"values": v}} for k, v in signals.items()}
    scipy.io.savemat(tmp_path / "out.mat", structs)
    data = read(tmp_path / "out.mat")
    np.testing.assert_allclose([data.q, data.effort], [motion.q, motion.effort])
    np.testing.assert_allclose(data.qd[:, 1], motion.qd[:, 1])


def test_one_of_several_runs_is_chosen_as_advised(read, cure, motion, tmp_path):
    with h5py.File(path := tmp_path / "log.h5", "w") as file:
        file.update({"runs/a/t": motion.t, "runs/a/q": motion.q})
        file.update({"runs/b/t": motion.t[:9], "runs/b/q": -motion.q[:9]})
    np.testing.assert_allclose(read(path, cure(read, path)).q, motion.q)
    np.testing.assert_allclose(read(path, "topic:runs/b").q, -motion.q[:9])


def test_parquet_may_have_dates_structs_and_names_in_its_rows(read, motion, tmp_path):
    dates = np.datetime64("2025-03-01T12:00:00", "ns") + np.timedelta64(20, "ms") * np.arange(30)
    ordered = motion.q[:, ORDER]
    tables = [
        {"__index_level_0__": dates, **dict(zip(NAMES, ordered.T, strict=True))},
        {"time": dates.astype(str), "joints": [{"position": q} for q in motion.q.tolist()]},
        {"t": motion.t, "name": [NAMES] * 30, "position": list(ordered)},
        {"time": dates.repeat(3), "joint": NAMES * 30, "position": ordered.ravel()},
    ]
    for columns in tables:
        pq.write_table(pa.table(columns), path := tmp_path / "log.parquet")
        data = read(path)
        np.testing.assert_allclose(np.c_[data.t, data.q], np.c_[motion.t, motion.q], atol=1e-6)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_no_pickle_is_loaded(read, motion, tmp_path):
    trap = np.array(Trap(tmp_path / "sprung"), object)
    np.savez(tmp_path / "log.npz", t=motion.t, q=trap)
    np.save(tmp_path / "log.npy", trap)
    (tmp_path / "log.pkl").write_bytes(pickle.dumps(trap))
    for name in "log.npz", "log.npy", "log.pkl":
        with pytest.raises(WorkbenchError, match="pickle"):
            read(tmp_path / name)
    np.savez(tmp_path / "log.npz", t=motion.t, q=motion.q, settings=trap)
    assert len(read(tmp_path / "log.npz").t) == 30 and not (tmp_path / "sprung").exists()


def test_hdf5_reads_no_other_file(read, motion, tmp_path):
    motion.q.tofile(tmp_path / "other")
    with h5py.File(path := tmp_path / "log.h5", "w") as file:
        file["t"] = motion.t
        file.create_dataset("q", (30, 3), "f8", external=[(str(tmp_path / "other"), 0, 720)])
    with pytest.raises(WorkbenchError, match="a link to other files"):
        read(path)


def test_a_file_that_declares_too_much_is_refused_unread(read, tmp_path):
    with h5py.File(tmp_path / "log.h5", "w") as file:
        file.create_dataset("q", (10**11, 3), "f8", chunks=True)
    with zipfile.ZipFile(tmp_path / "log.npz", "w") as archive, archive.open("q.npy", "w") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**11, 3)}
        np.lib.format.write_array_header_1_0(file, header)
    for name in "log.h5", "log.npz":
        with pytest.raises(WorkbenchError, match="300,000,000,000 numbers"):
            read(tmp_path / name)


def fill_memory():
    hoard = []
    while True:
        hoard.append(np.ones(10**6))


def spin():
    while True:
        pass


@pytest.mark.parametrize(
    ("parse", "cause"),
    [(fill_memory, "unpack to over"), (spin, "takes far longer"), (lambda: os._exit(1), "damaged")],
)
def test_a_parser_that_runs_wild_is_ended(monkeypatch, parse, cause):
    monkeypatch.setattr(guard, "_BYTES", 30 * 2**20)
    monkeypatch.setattr(guard, "_SECONDS", 0.2 if parse is spin else 4)
    with pytest.raises(WorkbenchError, match=cause):
        guard.guarded(parse, "the file", [])


@pytest.mark.parametrize("write", [npz, mat, hdf5])
def test_a_file_that_is_cut_short_is_refused(read, motion, tmp_path, write):
    write(path := tmp_path / f"log.{write.__name__}", ARRANGEMENTS["plain"](motion))
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(WorkbenchError, match="damaged or cut short"):
        read(path)
