import pytest

import workbench as wb

RELEASED = {
    "puma560": 2.6320062474087232e-05,
    "arm5": 6.948197242562517e-05,
    "snake": -0.39219549016537647,
    "nc-table": -3.107850052987118,
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_scenarios_default_episode_costs_what_it_did_when_released(name):
    assert wb.load(name).run().cost == pytest.approx(RELEASED[name], rel=1e-6)
