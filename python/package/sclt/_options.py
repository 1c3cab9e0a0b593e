"""The options of a call that may take long."""

from dataclasses import dataclass, fields

from ._grow import Strategy, Stuck, native_growth

_LARGEST_COUNT = 2**63


@dataclass(frozen=True, kw_only=True)
class Options:
    """Limits and choices, which every call that may take long accepts as keywords."""

    timeout: float | None = None
    steps: int | None = None
    memory: int | None = None
    engine: str = "auto"
    grow: str | Strategy = "auto"
    least: bool = False
    threads: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        if self.timeout is not None and not self.timeout >= 0:
            raise ValueError(f"timeout must be a number of seconds, not {self.timeout!r}")
        for name in ("steps", "memory", "threads", "seed"):
            count = getattr(self, name)
            if count is not None and not (isinstance(count, int) and 0 <= count < _LARGEST_COUNT):
                raise ValueError(f"{name} must be a natural number below 2**63, not {count!r}")
        if not isinstance(self.grow, str) and not callable(self.grow):
            raise TypeError("grow must be the name of a strategy, or a function")

    def native(self) -> dict[str, object]:
        settings: dict[str, object] = {field.name: getattr(self, field.name) for field in fields(self)}
        strategy = self.grow
        if isinstance(strategy, str):
            return settings | {"function": None}
        return settings | {
            "grow": getattr(strategy, "__name__", type(strategy).__name__),
            "function": lambda stuck: native_growth(strategy(Stuck(stuck))),
        }
