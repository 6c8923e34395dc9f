import pytest

from paper_repro.approximations import record
from paper_repro.pipeline import catalogue
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.jobs import compute
from tests import launcher
from tests.project import Project


def pytest_unconfigure():
    launcher.stop()


class FreshData(dict):
    """The data sets of a configuration, each computed on first use."""

    def __init__(self, overrides):
        self.config = resolve(overrides)

    def __missing__(self, name):
        parameters = catalogue.parameters(name, self.config)
        return self.setdefault(name, compute.run(catalogue.DATASETS[name], parameters))


@pytest.fixture(scope="session")
def datasets():
    return FreshData({})


@pytest.fixture(scope="session")
def datasets_with():
    return FreshData


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A copy of the project in which Figure 7 has been made. Tests must not change it."""
    project = Project(tmp_path_factory.mktemp("built"))
    project.first_output = project.run("fig07")
    project.first_outputs = project.outputs()
    return project


def rule_data(rule, file="", **overrides):
    """Return the data of one rule of the target `approximations`, on a small grid."""
    small = {"alpha": 0.5, "n_steps": 60, "n_poles": [4, 6], "fewest": {"n_steps": 60, "tol": 1e-4}}
    keys = resolve({"approximations": small | overrides})["approximations"]
    del keys["rules"], keys["built_in"]
    return compute.run("approximations", keys | {"rule": rule, "file": str(file), "problem": ""})


@pytest.fixture(scope="session")
def one_rule():
    return rule_data


@pytest.fixture(scope="session")
def ranked_rules():
    return record.joined([rule_data(rule) for rule in catalogue.RULES])
