import json
import os
from types import SimpleNamespace

import pytest

import workbench as wb

# Before NumPy is imported: the cores are for pytest's workers.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def _link(name, mass=1.0, com="0.5 0 0", inertia="0.01 0.01 0.01 0 0 0", rpy="0 0 0", more=""):
    if mass is None:
        return f'<link name="{name}">{more}</link>'
    keys = ("ixx", "iyy", "izz", "ixy", "ixz", "iyz")
    tensor = " ".join(f'{k}="{v}"' for k, v in zip(keys, inertia.split(), strict=True))
    return (
        f'<link name="{name}"><inertial><origin xyz="{com}" rpy="{rpy}"/><mass value="{mass}"/>'
        f"<inertia {tensor}/></inertial>{more}</link>"
    )


def _joint(
    name,
    parent,
    child,
    kind="revolute",
    xyz="0 0 0",
    rpy="0 0 0",
    axis="0 1 0",
    limit='lower="-3" upper="3" effort="50" velocity="50"',
    more="",
):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/><limit {limit}/>{more}</joint>'
    )


@pytest.fixture
def urdf(tmp_path):
    """Writes small robots: `urdf.write(urdf.link(...), urdf.joint(...))`, a part on each line."""

    def write(*parts, name="robot.urdf"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = ['<robot name="test">', _link("base", None), *parts, "</robot>"]
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return SimpleNamespace(write=write, link=_link, joint=_joint)


@pytest.fixture
def pendulum(urdf):
    """1 kg at 0.5 m from a horizontal axis, level at position 0: 0.26 kg·m² about it."""
    return urdf.write(urdf.link("arm"), urdf.joint("hinge", "base", "arm"), name="pendulum.urdf")


@pytest.fixture
def quick(pendulum):
    """A scenario with three parameters, whose episode takes about two milliseconds."""
    return wb.load(pendulum, duration=0.1)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in an empty folder. `cli.json` and `cli.error` also check how it ended."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            wb.main([str(word) for word in words])
        out, err = capfd.readouterr()
        return SimpleNamespace(code=ending.value.code, out=out, err=err)

    def as_json(*words):
        result = run(*words, "--json")
        assert result.code == 0, result.err
        return json.loads(result.out, parse_constant=pytest.fail)

    def error(*words):
        result = run(*words)
        assert result.code == 2, result.out
        assert "Traceback" not in result.err and "--debug" not in result.err
        return result.err

    run.json, run.error = as_json, error
    return run


@pytest.fixture
def two_masses(urdf):
    """Loads a 2 kg cart on a level rail, whose drive has a rotor of 1 kg and these settings."""

    def load(damping=0.0, friction=0.0, axis="1 0 0", speed=1e3, effort=1e5, **settings):
        limit = f'lower="-1" upper="1" effort="{effort}" velocity="{speed}"'
        more = f'<dynamics damping="{damping}" friction="{friction}"/><drive rotor_inertia="1"/>'
        rail = urdf.joint("rail", "base", "cart", "prismatic", axis=axis, limit=limit, more=more)
        return wb.load(urdf.write(urdf.link("cart", 2.0), rail), **{"duration": 0.1} | settings)

    return load
