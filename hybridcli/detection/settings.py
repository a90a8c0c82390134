"""How to judge a cycle."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from hybridcli.errors import SettingError
from hybridcli.setting import setting

Method = Literal["auto", "aicc", "elbow", "bayes", "cusum", "ewma", "pelt"]
METHODS: tuple[Method, ...] = get_args(Method)

_TAKE_SLOPES = ("aicc", "elbow")
_FEWEST_KEPT_DRAWS = 10
_MOST_DRAWS = 1_000_000
_MOST_CHAINS = 64


@dataclass(frozen=True)
class DetectSettings:
    method: Method = setting("auto", "The detector.")  # noqa: RUF009 (it is a field)
    threshold: float | None = setting(
        None,
        "The smallest change worth a flag, in the archive's unit. "
        "By default 0.15 for every 8.25 of terminal headloss.",
        example=0.15,
    )
    seed: int = setting(0, "Seeds the sampler (bayes).")
    slopes: bool = setting(False, "Also look for changes of slope (aicc and elbow).")
    chains: int = setting(4, "The number of chains (bayes).")
    draws: int = setting(1000, "The length of each chain, burn-in included (bayes).")
    burn_in: int = setting(200, "The draws dropped from the start of each chain (bayes).")

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise SettingError(
                f"There is no method {self.method!r}. Choose from {', '.join(METHODS)}."
            )
        if self.threshold is not None and not 0 < self.threshold < math.inf:
            raise SettingError(f"--threshold must be a number above 0, not {self.threshold:g}.")
        if self.slopes and self.method not in _TAKE_SLOPES:
            hint = "always looks for" if self.method == "auto" else "cannot find"
            raise SettingError(
                f"--slopes works with --method {' or '.join(_TAKE_SLOPES)}; "
                f"{self.method} {hint} changes of slope."
            )
        self._check_sampler()

    def _check_sampler(self) -> None:
        if self.seed < 0:
            raise SettingError(f"--seed must be 0 or more, not {self.seed}.")
        if not 1 <= self.chains <= _MOST_CHAINS:
            raise SettingError(f"--chains must be from 1 to {_MOST_CHAINS}, not {self.chains}.")
        if self.burn_in < 0:
            raise SettingError(f"--burn-in must be 0 or more, not {self.burn_in}.")
        if self.draws > _MOST_DRAWS:
            raise SettingError(f"--draws must be at most {_MOST_DRAWS}, not {self.draws}.")
        if self.draws - self.burn_in < _FEWEST_KEPT_DRAWS:
            raise SettingError(
                f"--draws {self.draws} leaves too little after --burn-in {self.burn_in}. "
                f"Make --draws at least {self.burn_in + _FEWEST_KEPT_DRAWS}, or shorten --burn-in."
            )

    def fit_key(self) -> str:
        """Names all that this method's fits depend on. The threshold only judges them."""
        if self.method == "bayes":
            return (
                f"bayes seed={self.seed} chains={self.chains} "
                f"draws={self.draws} burn_in={self.burn_in}"
            )
        return f"{self.method} slopes" if self.slopes else self.method
