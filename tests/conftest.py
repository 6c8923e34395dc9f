import pytest

from paper_repro.workflow import catalogue, compute
from paper_repro.workflow.config import resolve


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
