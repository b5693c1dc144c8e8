from pathlib import Path

import pytest

import elimgen

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ELIMGEN_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def planar():
    return elimgen.Solver.from_file(ROOT / "templates/planar_2v.eqs")


@pytest.fixture(scope="session")
def five_point():
    return elimgen.Solver.from_file(ROOT / "templates/relpose_5pt.eqs")
