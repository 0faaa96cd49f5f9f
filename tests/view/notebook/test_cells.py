import pickle

import workbench as wb
from workbench.tuning.check import stored_verdict


def test_names_stay_text(lever, tuned):
    scenario = wb.load(lever)
    for result in scenario, scenario.run(), tuned, stored_verdict(tuned):
        html = result._repr_html_()
        assert "&lt;b&gt;" in html and "<b>" not in html


def test_a_run_shows_its_result_and_what_is_wrong_with_it(quick, tmp_path):
    options = {"budget": 2, "workers": 1, "check": False}
    run = wb.tune(quick, require={"peak_error": 1e-12}, out=tmp_path / "run", **options)
    html = run._repr_html_()
    assert f"{run.best_cost:.4g}" in html and "not met" in html and "unchecked" in html
    for name in "best.json", "trials.jsonl":
        (run.path / name).unlink()
    assert "no result" in wb.Run(run.path)._repr_html_()


def test_an_episode_that_ends_early_says_why(lever):
    episode = wb.load(lever, fail_at=0, rotor_inertia=0).run()
    assert "ended early" in episode._repr_html_()


def test_an_episode_is_pickled_without_its_task(lever):
    episode = wb.load(lever).run()
    copy = pickle.loads(pickle.dumps(episode))
    assert copy.metrics == episode.metrics
    assert "rad²·s" in episode._repr_html_() and "ise" in copy._repr_html_()
