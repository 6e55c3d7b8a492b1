"""The example protocols that ship with Doseline."""

from pathlib import Path

EXAMPLES: dict[str, Path] = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}
