"""The keys of the configuration and their limits. The values are in workflow/config.yaml."""

import difflib
import math
import re
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ValidationError, create_model, model_validator

from paper_repro.pipeline import catalogue
from paper_repro.pipeline.config import reading
from paper_repro.pipeline.config.fields import (
    AmbiguousError,
    Kind,
    choices,
    names,
    one,
    real,
    several,
    whole,
    word_or,
)
from paper_repro.pipeline.config.reading import ConfigError
from paper_repro.pipeline.layout import DEFAULT_CONFIG

_ALPHA = Kind("a number with 0 < alpha < 1", lambda x: 0 < x < 1)
_POLES = whole(1, 48)
_ORDER = whole(1, 6)
_STEPS = whole(2, 10_000)
_MAX_CURVES = 8
_MAX_CELLS = 5000

Alpha = Annotated[float, one(_ALPHA)]
Alphas = Annotated[list[float], several(_ALPHA, _MAX_CURVES)]
Poles = Annotated[int, one(_POLES)]
PoleCurves = Annotated[list[int], several(_POLES, _MAX_CURVES)]
PoleAxis = Annotated[list[int], several(_POLES, 48)]
Orders = Annotated[list[int], several(_ORDER, 6)]
Steps = Annotated[int, one(_STEPS)]
Points = Annotated[int, one(whole(1, 2000))]
Tau = Annotated[float | str, word_or("hat", real(1e-6, 100))]
Sizes = Annotated[list[int], several(whole(8, 1_000_000), _MAX_CURVES)]
Tolerances = Annotated[list[float], several(real(1e-13, 0.1), _MAX_CURVES)]
TimeLimit = Annotated[float, one(real(0.01, 3600))]
RepeatTime = Annotated[float, one(real(0, 60))]


class Section(BaseModel):
    """A mapping with no unknown keys."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: object) -> object:
        keys = list(cls.model_fields)
        for text in value if isinstance(value, Mapping) else [value]:
            if isinstance(text, str) and (pair := re.match(r"\w+:(?=\S)", text)):
                raise ValueError(f"needs a space after the colon of {pair[0]!r}")
        if not isinstance(value, Mapping):
            raise ValueError(f"must set keys among {', '.join(keys)}; got {reprlib.repr(value)}")
        for key in value:
            if key not in keys:
                guesses = difflib.get_close_matches(str(key), keys, 1, cutoff=0.7)
                guess = f" (did you mean {guesses[0]!r}?)" if guesses else ""
                raise ValueError(f"has no key {key!r}{guess}; allowed: {', '.join(keys)}")
        return value


class TauChoice(Section):
    alpha: Alphas
    n_steps: Annotated[list[int], several(whole(2, 100_000), _MAX_CURVES)]
    n_poles: PoleAxis


class Componentwise(Section):
    alpha: Alphas
    n_steps: Steps
    n_poles: PoleCurves
    truncation: Annotated[int, one(whole(1, 10_000))]


class Consistency(Section):
    alpha: Alpha
    tau: Tau
    n_poles: PoleCurves
    min_steps: Steps
    max_steps: Annotated[int, one(whole(2, 100_000))]
    n_samples: Annotated[int, one(whole(2, 500))]

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.min_steps >= self.max_steps:
            raise ValueError(
                f"needs min_steps < max_steps; got {self.min_steps} and {self.max_steps}"
            )
        return self


class StabilityByK(Section):
    alpha: Alpha
    order: Annotated[int, one(_ORDER)]
    n_poles: PoleCurves


class StabilityByOrder(Section):
    alpha: Alpha
    order: Orders
    n_poles: Poles


class Stability(Section):
    tau: Tau
    n_steps: Steps
    n_angles: Annotated[int, one(whole(9, 100_001))]
    by_k: StabilityByK
    by_order: StabilityByOrder


class Nigmatullin(Section):
    alpha: Alphas
    n_points: Points
    n_steps: Steps
    n_poles: PoleCurves


class FokkerPlanck(Section):
    alpha: Alpha
    n_points: Points
    n_steps: Steps
    n_poles: Poles
    tau: Tau
    snapshots: Annotated[list[float], several(real(0, 1), _MAX_CURVES)]
    drift: Annotated[float, one(real(-100, 100))]
    diffusion: Annotated[float, one(real(1e-3, 1000))]
    growth: Annotated[float, one(real(0, 100))]
    capacity: Annotated[float, one(real(1e-3, 1e6))]


class ErrorBound(Section):
    alpha: Alpha
    n_steps: Steps
    n_poles: PoleCurves

    @model_validator(mode="after")
    def _bound_exists(self) -> Self:
        if self.n_steps <= 4 * max(self.n_poles):
            raise ValueError(
                f"needs n_steps > 4 n_poles, so that tau hat < 1; got {self.n_steps} and "
                f"{max(self.n_poles)}"
            )
        return self


class Recursion(Section):
    alpha: Alpha
    n_steps: Steps
    map_steps: Annotated[list[int], several(_STEPS, _MAX_CURVES)]
    n_poles: PoleAxis


class PolesNeeded(Section):
    alpha: Alphas
    n_steps: Annotated[list[int], several(whole(2, 10**7), 16)]


class PoleCount(Section):
    alpha: Alphas
    n_steps: Annotated[list[int], several(whole(2, 10**9), 16)]
    tol: Annotated[float, one(real(1e-12, 0.1))]
    max_poles: Annotated[int, one(whole(1, 2000))]


class Atlas(Section):
    alpha: Alphas
    n_poles: PoleAxis
    n_steps: Annotated[list[int], several(whole(2, 1_000_000), 16)]
    order: Orders

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        cells = len(self.alpha) * len(self.n_poles) * len(self.n_steps) * len(self.order)
        if cells > _MAX_CELLS:
            raise ValueError(f"may have at most {_MAX_CELLS} cells; got {cells}")
        return self


class Benchmark(Section):
    time_limit: TimeLimit
    repeat_time: RepeatTime
    tolerances: Tolerances
    test_set_steps: Sizes
    test_set_time: Annotated[float, one(real(0, 600))]
    relaxation_steps: Sizes
    brusselator_steps: Sizes
    fokker_planck_steps: Sizes
    fokker_planck_points: Points
    large_points: Sizes
    large_steps: Steps
    large_side: Annotated[int, one(whole(2, 500))]
    subdiffusion_steps: Sizes
    subdiffusion_side: Annotated[int, one(whole(2, 60))]
    heat_side: Annotated[int, one(whole(2, 30))]
    element_sides: Annotated[list[int], several(whole(2, 300), _MAX_CURVES)]
    allen_cahn_side: Annotated[int, one(whole(2, 200))]
    fit_samples: Annotated[int, one(whole(8, 100_000))]
    long_samples: Sizes
    long_steps: Any = None  # no run reads these two, but stored configurations hold them
    wave_side: Any = None


class Savings(Section):
    n_points: Annotated[int, one(whole(3, 1_000_000))]
    n_steps: Sizes


class PapersMethod(Section):
    n_poles: Poles
    tau: Tau


class Compare(Section):
    solvers: Annotated[list[str], names("Python files")]
    problems: Annotated[list[str], names("problems", catalogue.PROBLEMS)]
    gauss_jacobi: PapersMethod
    tolerances: Tolerances
    steps: Sizes
    reference_time_limit: TimeLimit
    enough_time: Annotated[float, one(real(0, 600))]
    time_limit: TimeLimit
    repeat_time: RepeatTime


class Fewest(Section):
    n_steps: Annotated[list[int], several(whole(2, 1_000_000), 16)]
    tol: Annotated[float, one(real(1e-12, 0.1))]
    max_poles: Annotated[int, one(whole(1, 2000))]


class Approximations(Section):
    rules: Annotated[list[str], names("Python files")]
    built_in: Annotated[list[str], choices(catalogue.RULES)]
    alpha: Alphas
    n_steps: Annotated[list[int], several(whole(2, 1_000_000), _MAX_CURVES)]
    n_poles: Annotated[list[int], several(whole(1, 400), 48)]
    order: Orders
    fewest: Fewest
    time_limit: TimeLimit


class Style(Section):
    width: Annotated[float | str, word_or("auto", real(3, 20))]


class Config(Section):
    tau_choice: TauChoice
    componentwise: Componentwise
    consistency: Consistency
    stability: Stability
    nigmatullin: Nigmatullin
    fokker_planck: FokkerPlanck
    error_bound: ErrorBound
    recursion: Recursion
    poles_needed: PolesNeeded
    pole_count: PoleCount
    atlas: Atlas
    benchmark: Benchmark
    savings: Savings
    compare: Compare
    approximations: Approximations
    style: Style


# The limits of the usual keys, for one value and for a list.
_USUAL_KEYS = {
    "alpha": (Alpha, Alphas),
    "order": (Annotated[int, one(_ORDER)], Orders),
    "n_poles": (Poles, PoleAxis),
    "n_steps": (Steps, Annotated[list[int], several(_STEPS, 16)]),
    "n_points": (Points, Annotated[list[int], several(whole(1, 2000), _MAX_CURVES)]),
    "tau": (Tau, Annotated[list[float], several(real(1e-6, 100), _MAX_CURVES)]),
}


def _type_of(key: str, default: object) -> Any:
    """Return that of a key in a new section. Where the default has ints, 5 stays an int."""
    values = default if isinstance(default, list) else [default]
    has_ints = all(str(value).lstrip("+-").isdigit() for value in values)
    kind = Kind("a number", math.isfinite, int_if_whole=has_ints)
    other = Annotated[int | float, one(kind)], Annotated[list[int | float], several(kind, 48)]
    return _USUAL_KEYS.get(key, other)[isinstance(default, list)]


def _model(defaults: Mapping[str, Any]) -> type[Config]:
    """Return `Config`, with a section made from the defaults for each figure that has no class."""
    sections: dict[str, Any] = {}
    for name in sorted(set(catalogue.DATASETS.values()) - Config.model_fields.keys()):
        if name not in defaults:
            raise ConfigError(f"the figure extra_{name} needs a section {name} in {DEFAULT_CONFIG}")
        keys = {key: _type_of(key, value) for key, value in defaults[name].items()}
        sections[name] = create_model(name, __base__=Section, **keys)
    return create_model("Config", __base__=Config, **sections) if sections else Config


def _merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in overrides.items():
        if isinstance(base.get(key), Mapping) and isinstance(value, Mapping | None):
            merged[key] = _merged(base[key], value or {})
        elif not (isinstance(base.get(key), Mapping) and value == ""):  # a heading with no keys
            merged[key] = value
    return merged


def resolve(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the defaults with `overrides` applied, checked and in plain types.

    Raises
    ------
    ConfigError
        With one line that names the first bad key and what it allows.
    """
    defaults = reading.read(DEFAULT_CONFIG)
    try:
        return _model(defaults).model_validate(_merged(defaults, overrides)).model_dump()
    except ValidationError as errors:
        error = errors.errors()[0]
        key = ".".join(map(str, error["loc"])) or "the configuration"
        problem = "is missing" if error["type"] == "missing" else error["ctx"]["error"]
        cause = problem if isinstance(problem, AmbiguousError) else None
        raise ConfigError(f"{key} {problem}") from cause
