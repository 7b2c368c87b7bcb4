import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from engine.reading.source import Source
from explorer.arguments import build_parser
from explorer.cli import main
from explorer.saving import read_project
from explorer.state.display import OPTIONS, Display
from explorer.terminal import output
from sample_data import FILES
from tests.support.trees import assert_same_tree, from_newick

LIVE8, RODENTS = str(FILES / "live8.csv"), str(FILES / "rodents22.csv")


def test_newick_on_standard_output(capsys):
    assert main(["build", LIVE8]) == 0
    printed = capsys.readouterr()
    published = from_newick("((1:24,4:28)8:30,5:28,(3:18,(2:8,6:12):5)7:28);")
    assert_same_tree(from_newick(printed.out), published)
    assert printed.err == ""


@pytest.mark.parametrize(
    ("options", "method", "nodes"),
    [
        (["--method", "nj"], "nj", 42),
        (["--method", "lnj", "--alpha", "0.9"], "lnj", 28),
        (["--delta", "0.1", "--refit"], "promote", 36),
        (["--nodes", "30"], "contract", 30),
    ],
)
def test_json_to_a_file(tmp_path, capsys, options, method, nodes):
    path = tmp_path / "tree.json"
    assert main(["build", RODENTS, *options, "-o", str(path)]) == 0
    document = json.loads(path.read_text())
    assert (document["graph"]["method"], len(document["nodes"])) == (method, nodes)
    assert capsys.readouterr().out == ""


def test_an_idle_parameter_is_mentioned(capsys):
    assert main(["build", LIVE8, "--method", "nj", "--alpha", "2"]) == 0
    assert "--alpha does not apply" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["build", "absent.csv"], "absent.csv"),
        (["absent.csv", "--no-browser"], "absent.csv"),
        (["build"], "INPUT"),
        (["build", LIVE8, "--alpha", "0"], "above 0"),
        (["build", LIVE8, "--delta", "lots"], "'lots'"),
        (["build", LIVE8, "--method", "magic"], "magic"),
        (["build", LIVE8, "-o", "no/such/folder"], "cannot be written"),
        (["build", LIVE8, "-o", LIVE8, "--alpha", "0"], "overwrite"),
        (["build", LIVE8, "--nodes", "3"], "from 8 to 14"),
        (["clades", LIVE8, "--support", "bootstrap"], "needs data with columns"),
        (["build", LIVE8, "--text-size", "9"], "from 0.6 to 2.5"),
        (["build", LIVE8, "--node-size", "nan"], "from 0.4 to 2.5"),
        (["build", LIVE8, "--ring-by", "year"], "cannot be 'year'"),
        (["--port", "70000"], "Port 70000"),
        (["--passcode"], "goes with --host"),
        (["--host", "127.0.0.1", "--passcode", LIVE8], "is a file"),
        (["--host", "127.0.0.1", "--passcode", "a b !"], "4 letters"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, arguments, cause):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert cause in printed.err


def test_a_port_in_use(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "cannot be used" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("module", "barred"),
    [
        ("engine", "layouts explorer sample_data"),
        ("layouts.table", "explorer sample_data"),
        ("sample_data", "layouts explorer"),
        ("explorer.cli", ""),
    ],
)
def test_imports_go_one_way_and_leave_panel_to_the_page(module, barred):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"panel", "bokeh", *barred.split()}.intersection(loaded)


def test_distances_then_a_tree_of_them(tmp_path, capsys):
    flies, path = str(FILES / "flies13.fasta"), str(tmp_path / "flies.csv")
    assert main(["distances", flies, "--metric", "f84", "-o", path]) == 0
    assert "13 aligned DNA sequences" in capsys.readouterr().err
    trees = []
    for arguments in [path], ["--metric", "f84", flies]:
        assert main(["build", *arguments]) == 0
        trees.append(capsys.readouterr().out)
    assert trees[0] == trees[1]


def test_a_refusal_names_the_flag_that_repairs_it(saved, capsys):
    path = str(saved(",=1+1,B/=1+1,0,2/B,4,0"))
    assert main(["distances", path]) == 2
    assert "--average" in capsys.readouterr().err
    assert main(["distances", path, "--average"]) == 0
    assert capsys.readouterr().out == ",'=1+1,B\n'=1+1,0.0,3.0\nB,3.0,0.0\n"


@pytest.mark.parametrize(
    ("name", "start"),
    [("t.svg", b"<?xml"), ("t.png", b"\x89PNG"), ("t.html", b"<!doc"), ("t.graphml", b"<?xml")],
)
def test_the_ending_picks_the_figure(tmp_path, name, start):
    files = map(str, FILES.glob("ebola49*"))
    options = ["--layout", "radial", "--colour-by", "year", "-o", str(tmp_path / name)]
    assert main(["build", *files, *options]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_project_gives_its_own_tree_unless_another_is_asked_for(tmp_path, capsys):
    data, project = str(FILES / "rodents22.csv"), str(tmp_path / "work.livetree")

    def built(*arguments):
        assert main(["build", *arguments]) == 0
        return capsys.readouterr().out

    built(data, "--alpha", "0.95", "--refit", "-o", project)
    assert built(project) == built(data, "--alpha", "0.95", "--refit")
    assert built(project, "--method", "nj") == built(data, "--method", "nj")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "work.livetree").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), output(str(path)) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_display_flags_reach_a_saved_project_and_leave_its_pictures(tmp_path, monkeypatch, capsys):
    first, second = str(tmp_path / "first.livetree"), str(tmp_path / "second.livetree")
    files = map(str, FILES.glob("ebola49*"))
    assert main(["build", *files, "--label-by", "year", "--dark", "-o", first]) == 0
    monkeypatch.setattr("engine.result.run_method", lambda *_: pytest.fail("A tree was rebuilt."))
    flags = ["--no-dark", "--no-show-labels", "--text-size", "1.5", "--branch-numbers", "length"]
    assert main(["build", first, *flags, "-o", second]) == 0
    assert read_project(Source(Path(second))).choices.display == Display(
        show_labels=False, label_by="year", text_size=1.5, branch_numbers="length"
    )
    capsys.readouterr()
    assert main(["build", first, "--label-by", "year"]) == 0
    assert "--label-by does not apply to Newick" in capsys.readouterr().err


def test_every_display_option_has_a_flag():
    shown = build_parser().format_help()
    assert all(f"--{name.replace('_', '-')}" in shown for name in OPTIONS)
