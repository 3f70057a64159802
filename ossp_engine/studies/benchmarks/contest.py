"""Runs the product and its peers on the same shops and the same cores, one run after another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from threading import Event

from ossp_engine.model.problems import InputError, NoPlanError
from ossp_engine.model.run import Run
from ossp_engine.model.shop import Shop
from ossp_engine.solving import solve
from ossp_engine.studies.benchmarks.peers import PEERS, run_peer


@dataclass(frozen=True)
class Entry:
    """One run on the shop of that name, or why there is none."""

    shop: str
    method: str
    seed: int
    run: Run | None
    failure: str = ""


@dataclass(frozen=True)
class Contest:
    """The first method is the one on trial, and gets `seeds` runs on each shop; its rivals get `rival_seeds`.

    `weight` is one for all shops, or one for each by name, or None for fronts.
    """

    shops: Mapping[str, Shop]
    methods: Sequence[str]
    weight: float | Mapping[str, float] | None
    time_limit: float
    seeds: int
    rival_seeds: int

    @property
    def size(self) -> int:
        return len(self.shops) * (self.seeds + self.rival_seeds * (len(self.methods) - 1))

    def weight_of(self, shop: str) -> float | None:
        return self.weight[shop] if isinstance(self.weight, Mapping) else self.weight

    def entries(self, stop: Event) -> Iterator[Entry]:
        """Every plan has passed the rule checker. A run that `stop` cuts short is dropped."""
        for name in self.shops:
            for method in self.methods:
                for seed in range(1, 1 + (self.seeds if method == self.methods[0] else self.rival_seeds)):
                    try:
                        entry = Entry(name, method, seed, self._run(name, method, seed, stop))
                    except (InputError, NoPlanError) as error:
                        entry = Entry(name, method, seed, None, str(error))
                    if stop.is_set():
                        return
                    yield entry

    def _run(self, name: str, method: str, seed: int, stop: Event) -> Run:
        shop, weight = self.shops[name], self.weight_of(name)
        if method in PEERS:
            return run_peer(shop, method, weight, self.time_limit, seed, stop)
        return solve(shop, method, weight=weight, time_limit=self.time_limit, seed=seed, stop=stop)
