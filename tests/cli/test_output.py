from rich.console import Console

from workbench.cli import output


def test_a_wide_table_keeps_its_words_whole(monkeypatch, capsys):
    monkeypatch.setattr(output, "console", Console(width=80))
    headings = ["Joint, at its worst", "Sensitivity peak", "Phase margin (°)", "Gain margin (dB)"]
    headings += ["Bandwidth (Hz)", "Error at rest (rad)", "Effort swing at rest (of the limit)"]
    output.table(headings, [("lbr_iiwa_joint_1", 1.42, 52.4, 39.4, 3.19, 0.000127, 4.48e-16)])
    printed = capsys.readouterr().out
    assert {"lbr_iiwa_joint_1", "4.48e-16", *" ".join(headings).split()} <= set(printed.split())
    assert max(map(len, printed.splitlines())) <= 80
