import codecs

import pytest

from paper_repro.pipeline import catalogue, cli
from paper_repro.pipeline.config import command_line, entrants, reading, schema
from paper_repro.pipeline.config.reading import ConfigError
from paper_repro.pipeline.config.schema import resolve

TEXT = "# r\N{LATIN SMALL LETTER E WITH ACUTE}glages\nconsistency:\n  tau: 1e-3\n  n_poles: 4\n"


@pytest.fixture
def load(tmp_path):
    def load(raw):
        (tmp_path / "mine.yaml").write_bytes(raw)
        return resolve(reading.read(tmp_path / "mine.yaml"))

    return load


@pytest.mark.parametrize(
    "raw",
    [
        *(
            TEXT.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        codecs.BOM_UTF8 + TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", " \t\n\n").encode(),
        TEXT.replace("  ", "\N{NO-BREAK SPACE}" * 2).replace("-", "\N{MINUS SIGN}").encode(),
        TEXT.replace("1e-3", "1/1000").replace("4", "[4.0, 4]").encode(),
        TEXT.encode() + b"atlas:\n",
        b'{"consistency": {"tau": "0.001", "n_poles": [4]}}',
        b'{\n\t"consistency": {\n\t\t"tau":\t0.001,\n\t\t"n_poles": [4]\n\t}\n}',
    ],
)
def test_files_as_people_save_them(raw, load):
    expected = resolve({})
    expected["consistency"] |= {"tau": 0.001, "n_poles": [4]}
    assert load(raw) == expected


def test_a_word_may_have_capitals(load):
    config = load(b"consistency: {tau: Hat}\nstyle: {width: AUTO}\n")
    assert (config["consistency"]["tau"], config["style"]["width"]) == ("hat", "auto")


def test_an_empty_file_sets_nothing(load):
    assert load(b"# nothing yet\n") == resolve({})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("consistancy: {tau: 1}", "no key 'consistancy' .did you mean 'consistency'"),
        ("alpha: 0.3", "no key 'alpha'; allowed: tau_choice"),
        ("stability: {by_k: {k: 3}}", "stability.by_k has no key 'k'; allowed: alpha, order"),
        ("nigmatullin: {alpha: [0.5, 1]}", "nigmatullin.alpha must be .*0 < alpha < 1; got 1"),
        ("nigmatullin: {alpha: .nan}", "nigmatullin.alpha must be"),
        ("nigmatullin: {alpha: []}", "nigmatullin.alpha must list 1 to 8 values"),
        ("nigmatullin: {n_steps: 1e9}", "n_steps must be an integer from 2 to 10000"),
        ("nigmatullin: {n_steps: 10.000}", "n_steps is ambiguous"),
        ("style: {width: 1}", "style.width must be auto, or a number from 3 to 20"),
        ("nigmatullin: {n_steps: 2.5}", "n_steps must be an integer"),
        ("nigmatullin: {n_steps: true}", "n_steps must be an integer"),
        ("nigmatullin:\n  alpha: 0,5", "write a decimal as 0.5"),
        ("nigmatullin: 3", "nigmatullin must set keys among alpha"),
        ("consistency: {min_steps: 100, max_steps: 50}", "needs min_steps < max_steps"),
        ("error_bound: {n_steps: 20}", "tau hat < 1"),
        (f"atlas: {{n_poles: {list(range(1, 49))}, n_steps: {list(range(2, 18))}}}", "5000 cells"),
        ("atlas: {}\natlas: {}", "line 2: 'atlas' is given twice"),
        ("atlas:\n\talpha: 0.5", "line 2.*use spaces, not tabs"),
        ("- 1", "must hold 'key: value' lines"),
        ("\x01\x02", "not text in UTF-8"),
    ],
)
def test_bad_configuration_is_named_in_one_line(text, words, load):
    with pytest.raises(ConfigError, match=words) as caught:
        load(text.encode())
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--configfile", "absent.yaml"], "no file 'absent.yaml'"),
        *(([name], "Did you mean fig08") for name in ("fig8", "Figure8", "8", "fig08_nigmatullin")),
        (["claim"], "Did you mean claims"),
        (["zzz"], "--help lists"),
        (["--config", "k=3"], "section={key: value}"),
        (["--config", "atlas={order: 1}", "atlas"], "after any targets"),
    ],
)
@pytest.mark.slow
def test_bad_command_lines(arguments, words, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["paper-repro", "-d", str(tmp_path), *arguments])
    with pytest.raises(SystemExit, match=words):
        cli.main()


@pytest.mark.parametrize("empty", [None, "", []])
def test_an_empty_list_of_problems_is_all_of_them(empty):
    compare = resolve({"compare": {"problems": empty, "solvers": empty}})["compare"]
    assert compare["problems"] == resolve({"compare": {"problems": "all"}})["compare"]["problems"]
    assert len(compare["problems"]) > 20
    assert compare["solvers"] == []


def test_bare_snakemake_refuses_a_thousands_mark_too(tmp_path):
    (tmp_path / "mine.yaml").write_text("nigmatullin: {n_steps: 10.000}")
    with pytest.raises(ConfigError, match="ambiguous"):
        command_line.refuse_losses([], [tmp_path / "mine.yaml"])


def test_a_python_file_in_utf_16_is_named_with_its_encoding(tmp_path):
    (tmp_path / "mine.py").write_text("x = 1", encoding="utf-16")
    assert "mine.py is saved as UTF-16" in entrants.fault_in(str(tmp_path / "mine.py"))


def test_a_new_figure_needs_no_schema(tmp_path, monkeypatch):
    path = tmp_path / "config.yaml"
    path.write_text(schema.DEFAULT_CONFIG.read_text() + "new: {alpha: 1/2, n_poles: [2], c: 3}")
    monkeypatch.setattr(schema, "DEFAULT_CONFIG", path)
    monkeypatch.setitem(catalogue.DATASETS, "new", "new")
    assert resolve({})["new"] == {"alpha": 0.5, "n_poles": [2], "c": 3}
    given = (resolve({"new": {"c": c}})["new"]["c"] for c in (5, "1e3", 2.5))
    assert list(map(repr, given)) == ["5", "1000", "2.5"]
    with pytest.raises(ConfigError, match=r"new\.alpha must be"):
        resolve({"new": {"alpha": 2}})


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"alpha": [0.3, 0.5]}, "consistency.alpha takes one value"),
        ({"tau": [0.3, 0.5]}, "consistency.tau takes one value"),
        ({"alpha:0.4": None}, "space after the colon of 'alpha:'"),
        ("alpha:0.4", "space after the colon of 'alpha:'"),
    ],
)
def test_a_slip_is_named(section, words):
    with pytest.raises(ConfigError, match=words):
        resolve({"consistency": section})
