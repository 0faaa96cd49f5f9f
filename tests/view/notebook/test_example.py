from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parents[3] / "examples" / "notebook.ipynb"


def test_the_example_notebook_runs_and_shows_its_results(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("page.close()"))
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    episode, run, verdict, fit, page = (
        each.data["text/html"] for each in outputs if each.output_type == "execute_result"
    )
    for cell in episode, run, verdict, fit:
        assert "<table>" in cell and "data:image/png" in cell
    assert "rms_error" in episode and "kp.joint3" in run and "Robust" in verdict
    assert "Worse" not in fit and '<iframe src="http://127.0.0.1:' in page
