import subprocess
import sys

COMMAND = """
import sys
from workbench.cli import main
try:
    main(["tune", "nc-table", "--budget", "2", "--workers", "2", "--out", "run", "--json"])
finally:
    print(sorted({"matplotlib", "scipy.optimize", "mujoco"} & set(sys.modules)), file=sys.stderr)
"""


def test_a_tuning_draws_its_plots_and_waits_for_no_slow_import(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", COMMAND], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.split()[-1]) == (0, "[]"), done.stderr
    assert (tmp_path / "run/convergence.png").is_file()
    assert (tmp_path / "run/report.html").read_text().count("data:image/png") > 3
