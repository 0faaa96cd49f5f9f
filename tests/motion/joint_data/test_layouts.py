"""Each layout, written as its own program writes it, and then at random, and then damaged."""

import csv
import io
import json
import shutil
import sqlite3
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import yaml
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import workbench as wb
from workbench.errors import WorkbenchError
from workbench.motion.joint_data.layouts.ros.batch import decode

EXAMPLES = Path(__file__).parents[2] / "data" / "trajectories"
JOINTS = ["shoulder", "elbow", "quill"]
SORTED = [1, 2, 0]  # as a joint_state_broadcaster has them
NAMES = [JOINTS[k] for k in SORTED]
EPOCH = 1_700_000_000 * 10**9
STATE = "control_msgs/msg/JointTrajectoryControllerState"


def samples(motion):
    """Each row's stamp in ns, and its positions, velocities and efforts in the order of NAMES."""
    for i, t in enumerate(motion.t):
        signals = [each[i, SORTED].tolist() for each in (motion.q, motion.qd, motion.effort)]
        yield EPOCH + round(t * 1e9), *signals


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


def assert_same(data, motion, signals=("q", "qd", "effort")):
    np.testing.assert_allclose(data.t, motion.t, rtol=0, atol=1e-6)
    for signal in signals:
        np.testing.assert_allclose(getattr(data, signal), getattr(motion, signal), atol=1e-7)


def rostopic(motion):
    """A gripper shares the topic, and its message came first, so the header is for one joint."""
    fields = "header.seq header.stamp header.frame_id name0 position0 velocity0 effort0"
    rows = [["%time", *(f"field.{name}" for name in fields.split())]]
    for ns, q, qd, effort in samples(motion):
        rows.append([ns + 900, 0, ns + 500, "", "finger", 0.01, 0, 0])
        rows.append([ns + 7000, 0, ns, "base", *NAMES, *q, *qd, *effort])
    return as_csv(rows)


def ros2_echo(motion):
    rows = ([*divmod(ns, 10**9), "", *NAMES, *q, *qd, *u] for ns, q, qd, u in samples(motion))
    return as_csv(rows)


def echoed_yaml(motion):
    documents = []
    for ns, q, qd, effort in samples(motion):
        stamp = dict(zip(("secs", "nsecs"), divmod(ns, 10**9), strict=True))
        header = {"stamp": stamp, "frame_id": ""}
        fields = {"position": q, "velocity": qd, "effort": effort}
        documents.append({"header": header, "name": NAMES, **fields})
    return yaml.safe_dump_all(documents, sort_keys=False) + "---\n"


def plotjuggler(motion):
    fields = [f"/joint_states/{j}/{f}" for f in ("position", "velocity", "effort") for j in NAMES]
    rows = [["__time", "/imu/orientation/x", *fields]]
    for ns, q, qd, effort in samples(motion):
        rows += [[ns / 1e9 - 0.003, 0.5, *[""] * 9], [ns / 1e9, "", *q, *qd, *effort]]
    return as_csv(rows)


def a_row_for_each_joint(motion):
    rows = [["time", "name", "position", "velocity", "effort"]]
    for ns, *signals in samples(motion):
        rows += [[ns / 1e9, *each] for each in zip(NAMES, *signals, strict=True)]
    return as_csv(rows)


def lists_in_cells(motion):
    rows = [["sec", "nanosec", "name", "position", "velocity", "effort"]]
    for ns, q, qd, effort in samples(motion):
        rows.append([*divmod(ns, 10**9), NAMES, f"array('d', {q})", tuple(qd), effort])
    return as_csv(rows)


def bagpy(motion):
    fields = [f"{field}_{i}" for field in ("position", "velocity", "effort") for i in range(3)]
    rows = ([ns / 1e9, NAMES, *q, *qd, *u] for ns, q, qd, u in samples(motion))
    return as_csv([["Time", "name", *fields], *rows])


def wrapped_numpy(motion):
    rows = [["position", "velocity", "torque", "timestamp"]]
    for t, *signals in zip(motion.t, motion.q, motion.qd, motion.effort, strict=True):
        rows.append([*(np.array2string(each, max_line_width=25) for each in signals), t])
    return as_csv(rows)


WRITERS = [
    *(rostopic, ros2_echo, echoed_yaml, plotjuggler),
    *(a_row_for_each_joint, lists_in_cells, bagpy, wrapped_numpy),
]


@pytest.mark.parametrize("write", WRITERS)
def test_a_text_layout_gives_every_signal(read, motion, write):
    assert_same(read(write(motion), name="log.txt"), motion)


def test_rostopic_output_that_a_spreadsheet_has_rearranged(read, puma):
    rows = list(csv.reader((EXAMPLES / "rostopic.csv").read_text().splitlines()))
    data = read(as_csv([row[::-1] for row in rows], quoting=csv.QUOTE_ALL), robot=puma)
    np.testing.assert_allclose([data.t[-1], *data.q[-1]], [1, 0.5, 1, -0.9, 0.3, 0.2, 0.6])


def test_ros2_prints_an_empty_cell_for_missing_velocities(read, motion):
    rows = ([*divmod(ns, 10**9), "", *NAMES, *q, "", *u] for ns, q, _, u in samples(motion))
    data = read(as_csv(rows))
    assert_same(data, motion, ["q", "effort"])
    assert data.qd is None


def test_a_trajectory_is_found_within_a_plan(read, motion):
    points = [
        {"positions": q, "time_from_start": (ns - EPOCH) / 1e9} for ns, q, *_ in samples(motion)
    ]
    plan = {
        "trajectory_start": {"joint_state": {"name": NAMES, "position": [9, 9, 9]}},
        "trajectory": [{"joint_trajectory": {"joint_names": NAMES, "points": points}}],
    }
    assert_same(read(json.dumps(plan), name="plan.json"), motion, ["q"])


def write_workbook(path, sheets):
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    relations = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    )

    def cell(value):
        text = f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return text if isinstance(value, str) else f"<c><v>{value}</v></c>"

    with zipfile.ZipFile(path, "w") as book:
        listed = related = ""
        for i, (name, rows) in enumerate(sheets.items(), 1):
            listed += f'<sheet name="{name}" sheetId="{i}" r:id="r{i}"/>'
            related += (
                f'<Relationship Id="r{i}" Type="{links}/worksheet" Target="worksheets/{i}.xml"/>'
            )
            body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
            sheet = f'<worksheet xmlns="{main}"><sheetData>{body}</sheetData></worksheet>'
            book.writestr(f"xl/worksheets/{i}.xml", sheet)
        index = f'<workbook xmlns="{main}" xmlns:r="{links}"><sheets>{listed}</sheets></workbook>'
        book.writestr("xl/workbook.xml", index)
        book.writestr("xl/_rels/workbook.xml.rels", f"{relations}{related}</Relationships>")
        root = f'<Relationship Id="r" Type="{links}/officeDocument" Target="xl/workbook.xml"/>'
        book.writestr("_rels/.rels", f"{relations}{root}</Relationships>")
    return path


def test_a_workbook_is_read_from_the_sheet_with_times(read, tmp_path):
    sheets = {
        "Notes": [["payload", "speed"], [2.5, 100]],
        "Slow": [["Bench 2"], ["t", "elbow"], ["s", "deg"], [0, 0], [2, 90]],
        "Fast": [["t", "elbow"], [0, 0], [1, 1]],
    }
    path = write_workbook(tmp_path / "runs.xlsx", sheets)
    assert read(path).q[1, 1] == np.pi / 2 and "the sheet 'Slow' is read" in read.notes
    assert read(path, "sheet:Fast").t[1] == 1


def write_bag(path, motion, kind, topics=("/joint_states",)):
    """The topic's name chooses its message. Each is received later than its stamp."""
    is_ros1 = kind == "ros1"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    points = [f"trajectory_msgs/JointTrajectoryPoint {x}" for x in ("desired", "actual", "error")]
    definition = "\n".join(["std_msgs/Header header", "string[] joint_names", *points])
    store.register(get_types_from_msg(definition, STATE))

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def header(ns):
        stamp = make("builtin_interfaces/Time", *divmod(ns, 10**9))
        return make("std_msgs/Header", *[0] * is_ros1, stamp, "")

    def point(q, ns=0):
        duration = make("builtin_interfaces/Duration", *divmod(ns, 10**9))
        return make(
            "trajectory_msgs/JointTrajectoryPoint", np.array(q), *[np.zeros(0)] * 3, duration
        )

    def messages(topic):
        if topic.endswith("trajectory"):
            plan = [point(q, ns - EPOCH) for ns, q, *_ in samples(motion)]
            yield EPOCH, make("trajectory_msgs/JointTrajectory", header(0), NAMES, plan)
            return
        for ns, *signals in samples(motion):
            q, qd, effort = map(np.array, signals)
            if topic.endswith("joint_states"):
                yield ns, make("sensor_msgs/JointState", header(ns), NAMES, q, qd, effort)
            else:
                parts = point(q + 0.01), point(q), point(0 * q + 0.01)
                yield ns, store.types[STATE](header(ns), NAMES, *parts)

    if is_ros1:
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin[kind.upper()]
        writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
        serialize = store.serialize_cdr
    with writer:
        for topic in topics:
            found = list(messages(topic))
            name = found[0][1].__msgtype__
            connection = writer.add_connection(topic, name, typestore=store)
            for i, (ns, message) in enumerate(found):
                writer.write(connection, ns + i % 3 * 10**6, serialize(message, name))
    return path


@pytest.mark.parametrize("kind", ["ros1", "sqlite3", "mcap"])
def test_a_bag_gives_the_states_and_the_controllers_reference(read, motion, tmp_path, kind):
    topics = ("/joint_states", "/arm/controller_state", "/arm/joint_trajectory")
    bag = write_bag(tmp_path / ("run.bag" if kind == "ros1" else "run"), motion, kind, topics)
    assert_same(read(bag), motion, ["q", "qd", "effort", "reference"])
    planned = read(bag, "topic:/arm/joint_trajectory")
    assert_same(planned, motion, ["q"])
    assert planned.effort is None
    for file in bag.glob("*"):  # the metadata and the storage each stand for the bag
        assert_same(read(file), motion)


def test_an_old_bag_needs_no_definitions_and_no_metadata(read, motion, tmp_path):
    bag = write_bag(tmp_path / "run", motion, "sqlite3", ["/arm/state"])
    (bag / "metadata.yaml").unlink()
    database = sqlite3.connect(bag / "run.db3")
    database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version = 3")
    database.close()
    assert_same(read(bag), motion, ["q", "reference"])


@pytest.mark.parametrize("little_endian", [True, False])
def test_messages_of_one_length_and_several_layouts_are_decoded(little_endian):
    store, kind = get_typestore(Stores.ROS2_HUMBLE), "sensor_msgs/msg/JointState"
    random, sent = np.random.default_rng(0), []
    for i in range(12):
        stamp = store.types["builtin_interfaces/msg/Time"](i, 7 * i)
        header = store.types["std_msgs/msg/Header"](stamp, f"{i:02d}")
        lists = [random.normal(size=size) for size in ((3, 3, 0) if i % 2 else (0, 3, 3))]
        sent.append(store.types[kind](header, NAMES if i % 3 else NAMES[::-1], *lists))
    data = [bytes(store.serialize_cdr(each, kind, little_endian=little_endian)) for each in sent]
    seen = []
    for length in set(map(len, data)):
        alike = [i for i in range(12) if len(data[i]) == length]
        for rows, fields in decode([data[i] for i in alike], kind, store, is_cdr=True):
            for k, row in enumerate(rows):
                seen.append(i := fields["header"]["stamp"]["sec"][k])
                assert i == alike[row] and fields["name"] == sent[i].name
                for name in "position", "velocity", "effort":
                    np.testing.assert_array_equal(fields[name][k], getattr(sent[i], name))
    assert sorted(seen) == list(range(12))


@pytest.mark.parametrize("encoding", ["ros1", "protobuf"])
def test_an_mcap_file_of_another_origin(read, motion, tmp_path, encoding):
    with rosbag1.Reader(write_bag(tmp_path / "run.bag", motion, "ros1")) as bag:
        definition, messages = bag.connections[0].msgdef.data.encode(), list(bag.messages())
    with (path := tmp_path / "run.mcap").open("wb") as file:
        writer = McapWriter(file)
        writer.start(profile=encoding)
        schema = writer.register_schema("sensor_msgs/JointState", f"{encoding}msg", definition)
        channel = writer.register_channel("/joint_states", encoding, schema)
        for _, ns, data in messages:
            writer.add_message(channel, ns, data, ns)
        writer.finish()
    if encoding == "ros1":
        assert_same(read(path), motion)
    else:
        with pytest.raises(WorkbenchError, match=r"/joint_states \(protobuf\)\.$"):
            read(path)


def test_a_second_publisher_is_named_only_if_it_disagrees(read, cure):
    def echo(names, position):
        rows = []
        for i in range(100):
            rows.append([10 + i // 50, i % 50 * 2 * 10**7, "", *NAMES, *[i / 100] * 3])
            rows.append([10 + i // 50, rows[-1][1] + 10**7, "", *names, *[position(i)] * 3])
        return as_csv(rows)

    assert len(read(echo(NAMES[::-1], lambda i: (i + 0.5) / 100)).t) == 200
    assert "publishers" not in read.notes
    text = echo(NAMES[::-1], lambda i: 0)
    np.testing.assert_allclose(read(text, cure(read, text)).q[:, 0], np.arange(100) / 100)
    read(echo(NAMES, lambda i: 0))
    assert "two publishers" in read.notes


@pytest.mark.parametrize("stray", ["[INFO] [17.5] [node]: ready", "A message was lost!!!", "  ok"])
def test_stray_text_in_an_echo_is_placed(read, motion, stray):
    lines = echoed_yaml(motion).splitlines()
    at = lines.index("position:", 40) + 2
    with pytest.raises(WorkbenchError, match=f"line {at + 1}:"):
        read("\n".join([*lines[:at], stray, *lines[at:]]), name="echo.txt")


def test_deep_nesting_is_refused(read):
    with pytest.raises(WorkbenchError, match="nest"):
        read("[" * 100_000, name="deep.json")


def test_numbers_typed_as_text_tell_the_mark_of_the_others(read, tmp_path):
    rows = [["t", "elbow"], [0, 1.234], ["0,5", "1,235"], [1.5, 1.236]]
    data = read(write_workbook(tmp_path / "log.xlsx", {"One": rows}))
    assert data.t.tolist() == [0, 0.5, 1.5] and data.q[:, 1].tolist() == [1.234, 1.235, 1.236]
    assert read("t;elbow\n0.0;0,5\n1.5;0.25").q[:, 1].tolist() == [0.5, 0.25]


def test_two_arms_in_a_bag_need_a_topic(read, cure, motion, tmp_path):
    bag = write_bag(tmp_path / "run", motion, "mcap", ["/left/joint_states", "/right/joint_states"])
    assert_same(read(bag, cure(read, bag)), motion)
    with pytest.raises(WorkbenchError, match="Choose from: /left/joint_states, /right"):
        read(bag, "topic:/states")


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_a_run_fingerprints_its_bag(arm, motion, tmp_path):
    bag = write_bag(tmp_path / "run", motion, "sqlite3")
    before = wb.load(tmp_path / "robot.urdf", trajectory=bag).inputs
    with (bag / "run.db3").open("ab") as file:
        file.write(bytes(4096))
    assert wb.load(tmp_path / "robot.urdf", trajectory=bag).inputs != before


CLOCKS = {
    "t": lambda t: t,
    "Time [ms]": lambda t: 1000 * t + 40,
    "timestamp": lambda t: EPOCH + round(t * 1e9),
    "time_from_start": lambda t: t,
    "elapsed_us": lambda t: round(t * 1e6),
    "DateTime": lambda t: (
        datetime(2025, 12, 31, 23, 59, 59, 800000) + timedelta(0, t)
    ).isoformat(),
}
WORDS = {
    "q": ["q", "pos", "position", "actual_q", "Angle"],
    "qd": ["qd", "vel", "velocity", "dq", "actual_qd"],
    "effort": ["tau", "torque", "effort"],
    "reference": ["ref", "target_q", "desired_position", "q_des"],
}
PATTERNS = ["{word}.{joint}", "{joint}_{word}", "{JOINT} {word}", "{word}{one}", "{word}_{zero}"]
PATTERNS += ["{word}[{zero}]", "/robot/joint_states/{joint}/{word}", "joint{one}_{word}"]


def random_table(random, motion):
    """The motion with random names, units, order and punctuation, and the signals that it has."""

    def pick(choices):
        return list(choices)[random.integers(len(choices))]

    clock, pattern, unit_form = pick(CLOCKS), pick(PATTERNS), pick([" ({})", " [{}]", "_{}"])
    columns = {
        clock: [CLOCKS[clock](t) for t in motion.t.tolist()],
        "mode": ["run"] * len(motion.t),
    }
    signals = ["q", *(name for name in list(WORDS)[1:] if random.random() < 0.5)]
    for signal in signals:
        word, has_units = pick(WORDS[signal]), signal != "effort" and random.random() < 0.5
        for k, joint in enumerate(JOINTS):
            name = pattern.format(word=word, joint=joint, JOINT=joint.upper(), one=k + 1, zero=k)
            values = getattr(motion, signal)[:, k]
            if has_units:
                unit, factor = ("mm", 1000) if joint == "quill" else ("deg", 180 / np.pi)
                name += unit_form.format(unit + "/s" * (signal == "qd"))
                values = values * factor
            columns[name] = values.tolist()
    names = random.permutation(list(columns)).tolist()
    rows = [[str(columns[name][i]) for name in names] for i in range(len(motion.t))]
    delimiter = pick(",;\t| ")
    if delimiter in ";\t" and random.random() < 0.5:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = as_csv([names, *rows], delimiter=delimiter, quoting=quoting)
    preamble = pick(["", "", "# ", "Bench 2, 3 May\n\n", "# cycle time 2 s\n", "rate,50\n"])
    text = (preamble + text).replace("\n", pick(["\n", "\r\n", "\r", "\n\n"]))
    return text.encode(pick(["utf-8", "utf-8-sig", "utf-16"])), signals


def test_a_motion_in_a_random_layout_reads_back(read, motion, tmp_path):
    for seed in range(100):
        data, signals = random_table(np.random.default_rng(seed), motion)
        (path := tmp_path / f"{seed}.csv").write_bytes(data)
        assert_same(read(path), motion, signals)


def damaged(random, data):
    data = bytearray(data)
    pieces = [
        b"",
        b"\n",
        b",",
        b'"',
        b"-",
        b"e99",
        b"nan",
        b"[",
        b":",
        b" ",
        b"\xff",
        b"\0",
        b"9" * 30,
    ]
    for _ in range(random.integers(1, 4)):
        at, kind = int(random.integers(len(data) + 1)), random.integers(4)
        if kind == 0:
            del data[at:]
        elif kind == 1:
            data[at:at] = data[random.integers(len(data) + 1) :][:80]
        elif kind == 2:
            data[at : at + 1] = random.bytes(1)
        else:
            data[at : at + random.integers(9)] = pieces[random.integers(len(pieces))]
    return bytes(data)


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning", "error::RuntimeWarning")
def test_a_damaged_file_gives_a_motion_or_a_clear_error(arm, puma, motion, tmp_path):
    files = [(file, puma) for file in sorted(EXAMPLES.glob("*")) if file.stat().st_size < 10_000]
    files.append((EXAMPLES / "recorded_noise_1e-4.csv", puma))
    for write in WRITERS:
        (path := tmp_path / f"{write.__name__}.txt").write_text(write(motion))
        files.append((path, arm))
    files.append((write_bag(tmp_path / "one.bag", motion, "ros1"), arm))
    files.append((write_bag(tmp_path / "two", motion, "mcap") / "two.mcap", arm))
    files.append((write_bag(tmp_path / "three", motion, "sqlite3") / "three.db3", arm))
    random, results = np.random.default_rng(0), 0
    for file, robot in files * 5:
        path = Path(shutil.copyfile(file, tmp_path / f"damaged{file.suffix}"))
        path.write_bytes(damaged(random, path.read_bytes()))
        try:
            trajectory = wb.read_trajectory(path, robot, 0.01, duration=1)
        except WorkbenchError as error:
            assert str(path) in str(error) and len(str(error)) < 1200
        else:
            assert np.isfinite([trajectory.q, trajectory.qd, trajectory.qdd]).all()
            results += 1
    assert results > 20
