"""A search on a thread of its own. Every click reruns a page's script, and must not end it."""

import threading
from concurrent.futures import Future
from typing import Any

from orthoshop import solve
from orthoshop.shops import Progress, Shop, Solution


class Searching:
    def __init__(self, shop: Shop | str, seconds: float, **options: Any) -> None:
        self.seconds, self.objective = seconds, options["objective"]
        self.progress: Progress | None = None
        self.solution: Future[Solution] = Future()
        self._stopped = False
        threading.Thread(target=self._run, args=(shop, options), daemon=True).start()

    def stop(self) -> None:
        """End the search with its best schedule so far."""
        self._stopped = True

    def _run(self, shop: Shop | str, options: dict[str, Any]) -> None:
        try:
            solution = solve(shop, time=self.seconds, on_progress=self._note, **options)
        except Exception as error:
            self.solution.set_exception(error)
        else:
            self.solution.set_result(solution)

    def _note(self, progress: Progress) -> bool:
        self.progress = progress
        return self._stopped
