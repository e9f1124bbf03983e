"""Case files to run by name, or to start from."""

from pathlib import Path


def names() -> list[str]:
    return sorted(file.stem for file in Path(__file__).parent.glob("*.toml"))


def path(name: str) -> Path:
    return Path(__file__).with_name(f"{name}.toml")
