"""Reads a configuration file, however it was saved."""

import json
from pathlib import Path
from typing import Any

import yaml


class ConfigError(ValueError):
    """The configuration is not usable. The message is one line."""


class _RepeatedKeyError(yaml.MarkedYAMLError):
    """YAML readers keep the last value in silence."""


class _Loader(yaml.BaseLoader):
    """Leaves every value a string, for the typed models to read, and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in names[:index]:
                raise _RepeatedKeyError(None, None, f"{key.value!r} is given twice", key.start_mark)
        return super().construct_mapping(node, deep)


def _decode(raw: bytes) -> str:
    # Keys and values are ASCII, so a legacy code page can only matter in a comment.
    text = raw.decode(json.detect_encoding(raw), errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-").rstrip("\x1a")


def refuse_repeated_keys(name: str, text: str) -> None:
    """Refuse YAML in which a key is given twice. Any other fault is left to its reader."""
    try:
        yaml.load(text, _Loader)
    except _RepeatedKeyError as error:
        raise ConfigError(f"{name}: {error.problem}") from None
    except yaml.YAMLError:
        pass


def read(path: Path) -> dict[str, Any]:
    """Return the YAML or JSON mapping in a file. An empty file sets nothing."""
    try:
        text = _decode(path.read_bytes())
        if text.lstrip().startswith("{"):  # JSON, where a tab is as good as a space
            text = text.replace("\t", " ")
        # YAML forbids a tab after a value, where it changes nothing.
        content = yaml.load("\n".join(line.rstrip() for line in text.splitlines()), _Loader)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; use spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise ConfigError(f"{path}{line}: {error.problem}{hint}") from None
    except yaml.YAMLError:
        raise ConfigError(f"{path} is not text in UTF-8, UTF-16 or UTF-32") from None
    if content and not isinstance(content, dict):
        raise ConfigError(f"{path} must hold 'key: value' lines, like workflow/config.yaml")
    return content or {}
