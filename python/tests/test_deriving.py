import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import elimgen

ROOT = "params a\nunknowns x\neq x^2 = a\n"


def refuse(*_):
    raise AssertionError("it searched")


def test_an_error_keeps_the_place_of_each_cause():
    text = "params θ\nunknowns x\neq θ*x = bb\neq x = cc"
    with pytest.raises(elimgen.Error, match=r"mine\.eqs:3:10") as caught:
        elimgen.Solver(text, name="mine")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (3, 10) and "`bb`" in error.message
    assert [text[slice(*each.span)] for each in error.diagnostics] == ["bb", "cc"]
    with pytest.raises(elimgen.Error, match="infinitely many"):
        elimgen.Solver("unknowns x, y\neq x = y")


def test_a_wrong_argument_is_named(tmp_path):
    for call, error, message in [
        (lambda: elimgen.Solver(tmp_path), TypeError, "`text`.*from_file"),
        (lambda: elimgen.Solver("root.eqs"), ValueError, "`text`.*from_file"),
        (lambda: elimgen.Solver(ROOT, effort=0), ValueError, "`effort`"),
        (lambda: elimgen.Solver(ROOT, cache=3), TypeError, "`cache`"),
        (lambda: elimgen.Solver(ROOT, progress="yes"), TypeError, "`progress`"),
        (lambda: elimgen.Solver.from_file(3), TypeError, "`path`"),
        (lambda: elimgen.Solver.from_file(tmp_path / "none.eqs"), FileNotFoundError, "none.eqs"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_a_template_is_derived_once(tmp_path):
    stages = []
    elimgen.Solver(ROOT, cache=tmp_path, progress=lambda *stage: stages.append(stage))
    assert stages == sorted(stages) and stages[-1][0] == stages[-1][1]
    assert elimgen.Solver(f"# Roots.\n{ROOT}", cache=tmp_path, progress=refuse).solve(a=4)[1].x == 2
    with pytest.raises(AssertionError, match="it searched"):
        elimgen.Solver(ROOT.replace("= a", "= -a"), cache=tmp_path, progress=refuse)
    (entry,) = tmp_path.iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(whole[:50])
    elimgen.Solver(ROOT, cache=tmp_path)
    assert entry.read_bytes() == whole
    with pytest.warns(UserWarning, match="not cached"):
        elimgen.Solver(ROOT, cache=entry / "below a file")


def test_a_saved_solver_is_a_stored_template(tmp_path):
    path = tmp_path / "root.eqs"
    elimgen.Solver(ROOT).save(path)
    subprocess.run([sys.executable, "-m", "elimgen", "check", path], check=True)
    assert elimgen.Solver.from_file(path, cache=False, progress=refuse).name == "root"
    path.write_text(ROOT.replace("= a", "= 4*a"), encoding="utf-16")
    with pytest.warns(UserWarning, match="stale"):
        assert elimgen.Solver.from_file(path).solve(a=1)[1].x == 2


def test_a_released_template_opens(root, tmp_path):
    (tmp_path / "old.eqs").write_bytes((root / "generator/tests/problems/planar_2v.eqs").read_bytes())
    (tmp_path / "old.template.json").write_bytes(
        (root / "generator/tests/released/1/planar_2v.template.json").read_bytes()
    )
    solver = elimgen.Solver.from_file(tmp_path / "old.eqs", cache=False, progress=refuse)
    assert solver.summary.solutions == 8


def test_progress_and_the_report_are_shown(capsys):
    solver = elimgen.Solver(ROOT, name="roots", cache=False, progress=True)
    assert "roots: searching [" in capsys.readouterr().err
    assert "<svg" in solver.report() and "&lt;h1&gt;roots" in solver._repr_html_()


def interrupt(work):
    """The timer runs only if `work` lets go of the GIL."""
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        work()
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_a_search_and_its_threads(root):
    text = (root / "templates/gen_relpose_6pt.eqs").read_text(encoding="utf-8")
    interrupt(lambda: elimgen.Solver(text, effort=1000, cache=False))
    for _ in range(600):
        used = time.process_time()
        time.sleep(0.1)
        if time.process_time() - used < 0.001:
            return
    pytest.fail("the search goes on")


def test_ctrl_c_ends_a_batch(root):
    solver = elimgen.Solver.from_file(root / "templates/gen_relpose_6pt.eqs")
    params = [
        np.random.default_rng(index).normal(size=shape) for index, shape in enumerate(solver.params.values())
    ]
    interrupt(lambda: solver.solve_batch(np.repeat([params[0]], 50_000, axis=0), *params[1:]))


def count_roots(_):
    return elimgen.Solver(ROOT, cache=False).solve_batch(np.ones(1000)).counts.sum()


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_go_on():
    with multiprocessing.get_context("fork").Pool(count_roots(0) // 2000) as pool:
        assert pool.map_async(count_roots, [0]).get(timeout=120) == [2000]
