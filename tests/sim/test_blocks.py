"""What must hold of every block. A new one is found, and tried, without a word here."""

import ctypes
import shutil
import subprocess

import numpy as np
import pytest
from scipy import signal

import workbench as wb
from workbench.chain.block import SIGNALS, signals_for
from workbench.chain.c_code import c_controller
from workbench.chain.equations import frequency_response, state_space
from workbench.control.controller import Setup
from workbench.control.firmware import Firmware
from workbench.control.registry import CONTROLLERS
from workbench.jit import bound, step_kernel
from workbench.jit.pointers import call, call_of
from workbench.sim.blocks import every_kind
from workbench.sim.blocks.loop import Loop
from workbench.sim.conditions import IMPERFECTIONS, Conditions

DT, JOINTS = 0.001, 2
#: A block that follows from the plant or the robot is tried with these.
SLIGHT = {name: 0.0023 for name, field in IMPERFECTIONS.items() if field.default == 0}
LINEAR = {"encoder_step": 1e-18, "encoder_noise": 0, "control_rate": 0, "loop_gain": 0.8}
PLANT = Conditions(**SLIGHT | LINEAR)
DRIVE = """<drive lag="0.003" rotor_inertia="0.1" back_emf="0.4"
    gear_stiffness="900" gear_damping="0.4"/>"""
#: The firmware is tried with this one. Its linear model holds outside a dead zone.
SERVO = '<drive servo="sts3215" stall_torque="9" dead_zone="0" logged_i="2 5"/>'
LAWS = CONTROLLERS | {"firmware": Firmware}
KINDS = {kind.__name__: kind for kind in every_kind()} | LAWS
INPUTS = [name for name in SIGNALS.names if name != "joint"]


@pytest.fixture(params=KINDS)
def block(request, urdf):
    """With parameters a little off their defaults, and different for each joint."""
    links = urdf.link("a"), urdf.link("b", mass=0.5)
    joints = urdf.joint("j1", "base", "a", more=DRIVE), urdf.joint("j2", "a", "b", xyz="1 0 0")
    if request.param == "firmware":
        joints = [urdf.joint(f"j{b}", a, b, more=SERVO) for a, b in (("base", "a"), ("a", "b"))]
    setup = Setup(wb.load_robot(urdf.write(*links, *joints)), DT, np.zeros((1, JOINTS)))
    kind, rng = KINDS[request.param], np.random.default_rng(0)
    owner = kind() if request.param in LAWS else kind
    params = {p.name: p.default * rng.uniform(0.8, 1) for p in owner.parameters(setup)}
    if request.param in LAWS:
        return owner.block(params, setup)
    loop = Loop(setup, params, PLANT, DT, 10_000, (kind,))
    assert kind.is_in(loop), "Give its numbers in PLANT or DRIVE, or it is tried while idle."
    return kind(loop)


@step_kernel
def _call(to, address):
    call(to[0], (to[1], to[2], to[3], to[4], address, JOINTS))


def stepped(block, inputs, rest=None):
    """The signals after each step of the block alone, when it is given these `inputs`."""
    signals = signals_for(JOINTS) if rest is None else rest
    table, own = np.ascontiguousarray(block.table(signals), float), block.at_rest(signals)
    at_rest, to = signals.copy(), np.array(call_of(block.step, own, SIGNALS, table))
    step = bound(_call, to, signals.ctypes.data, free=0)
    history = np.zeros((len(next(iter(inputs.values()))), JOINTS), SIGNALS)
    history[:] = at_rest
    for name, values in inputs.items():
        history[name] += values
    for row in history:
        signals[:] = row
        step()
        row[:] = signals
    return history


def models_of(block):
    if not (models := block.linear_models()):
        pytest.skip("It declares no linear model.")
    return models


@pytest.mark.parametrize("hertz", [5, 40, 200])
def test_a_small_sine_comes_out_as_the_linear_model_says(block, hertz):
    models, size = models_of(block), 1e-9
    z, phases = np.exp(2j * np.pi * hertz * DT), 2 * np.pi * hertz * DT * np.arange(1200)
    inputs = dict.fromkeys(name for equation in models[0] for name in equation.numerators)
    for name in inputs:
        history = stepped(block, {name: size * np.sin(phases)[:, None]})[-400:]
        for output in {equation.output for equation in models[0]}:
            measured = 2j * np.exp(-1j * phases[-400:]) @ history[output] / 400 / size
            said = [frequency_response(m, [name], output, JOINTS, np.array([z])) for m in models]
            said = np.array(said)[:, 0, :, 0]
            # Where a block's gain varies, the sine's lies among those of its models.
            slack = np.abs(said - said[0]).max(axis=0) + 1e-4 * np.abs(said[0]) + 1e-9
            assert (np.abs(measured - said) <= slack).all(), (name, output, measured, said)


def test_the_state_space_has_the_same_response(block):
    model, z = models_of(block)[0], np.exp(0.3j)
    a, b, c, d = state_space(model, INPUTS, model[-1].output, JOINTS)
    theirs = c @ np.linalg.solve(z * np.eye(len(a)) - a, b) + d
    ours = frequency_response(model, INPUTS, model[-1].output, JOINTS, np.array([z]))
    np.testing.assert_allclose(theirs, np.hstack([np.diag(x) for x in ours[..., 0]]), 1e-9, 1e-9)


def test_at_rest_under_a_load_it_stays_at_rest(block):
    pose, load = [0.25, -0.5], [3.0, -1.0]
    values = dict.fromkeys(["q", "q_measured", "q_ref"], pose)
    values |= dict.fromkeys(["command", "demand", "effort"], load)
    rest = signals_for(JOINTS, feedforward=0.5, **values)
    history = stepped(block, {"q": np.zeros((50, 1))}, rest)
    for name in INPUTS:
        np.testing.assert_allclose(history[name], history[name][[-1] * 50], 1e-9, 1e-9)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_code_is_the_kernel(block, tmp_path):
    if not (code := block.c_code()):
        pytest.skip("It declares no C code.")
    # A law reads the measurements. Another block gets the reference as its command.
    first = type(code)("command = q_ref[i];", {})
    last = type(code)("command += 0.5 * q_measured + 0.25 * qd_measured;", {})
    is_law = "integral" in code.states
    source = c_controller([code] if is_law else [first, code, last], np.full(JOINTS, 50.0), DT)
    (tmp_path / "c.c").write_text(source.replace("static inline void", "void"))
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "c.so", "c.c"], cwd=tmp_path, check=True)
    library, state = ctypes.CDLL(str(tmp_path / "c.so")), np.zeros(1000)
    names = "q_measured", "qd_measured", "q_ref", "qd_ref", "feedforward"
    rows = np.random.default_rng(0).normal(0, 0.01, (200, len(names), JOINTS))
    efforts = np.zeros((200, JOINTS))
    for row, effort in zip(rows, efforts, strict=True):
        library.workbench_step(*(ctypes.c_void_p(x.ctypes.data) for x in (state, *row, effort)))
    inputs = dict(zip(names, rows.transpose(1, 0, 2), strict=True))
    history = stepped(block, inputs | {"command": inputs["q_ref"]})
    expected = history["command"].copy()
    if not is_law:
        expected += 0.5 * history["q_measured"] + 0.25 * history["qd_measured"]
    np.testing.assert_allclose(efforts, expected, 1e-9, 1e-12)


def response_of(pendulum, name, params, hertz):
    scenario = wb.load(pendulum, duration=0.1, filter=name)
    (kind,) = scenario.task.blocks
    loop = Loop(scenario.task.setup(Conditions()), params, Conditions(), DT, 1)
    z = np.exp(2j * np.pi * np.array(hertz) * DT)
    return frequency_response(kind(loop).linear_models()[0], ["command"], "command", 1, z)[0, 0]


def test_the_lowpass_is_scipys_butterworth(pendulum):
    hertz = np.geomspace(1, 490, 30)
    theirs = signal.freqz(*signal.butter(2, 120, fs=1 / DT), hertz, fs=1 / DT)[1]
    ours = response_of(pendulum, "lowpass", {"lowpass_hz.hinge": 120}, hertz)
    np.testing.assert_allclose(ours, theirs, 1e-9)


def test_the_notch_removes_its_depth_at_its_frequency(pendulum):
    params = {"notch_hz.hinge": 200, "notch_width.hinge": 0.5, "notch_depth.hinge": 0.8}
    assert response_of(pendulum, "notch", params, [0, 200, 500]) == pytest.approx([1, 0.2, 1])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"filter": "lowpas"}, "Did you mean 'lowpass'"),
        ({"filter": "lowpass", "lowpass_hz.hinge": 0}, "lowpass_hz must be a number above 0"),
        ({"filter": "notch", "notch_depth.hinge": 20}, "0 to 1"),
    ],
)
@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_a_wrong_filter_is_refused(pendulum, settings, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        wb.load(pendulum, duration=0.1, **settings).run()
