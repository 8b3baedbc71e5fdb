"""The script that runs HiGHS, in a process of its own. It imports nothing of this package.

Messages both ways are pickled pairs of a word and its content.
"""

import os
import pickle
import queue
import sys
import threading
from typing import Any

_CANCEL_SECONDS = 0.2  # HiGHS does not always listen. After this, the process ends instead.


class Server:
    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # HiGHS prints some things whatever its options
        self._requests: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._cancelled, self._idle = False, threading.Event()
        self._offer: Any = None

    def listen(self) -> None:
        try:
            while True:
                word, content = pickle.load(sys.stdin.buffer)
                if word == "solve":
                    self._cancelled, self._offer = False, None
                    self._idle.clear()
                    self._requests.put(content)
                elif word == "offer":
                    self._offer = content
                else:
                    self._cancelled = True
                    if not self._idle.wait(_CANCEL_SECONDS):
                        return
        finally:  # also when the caller has gone
            os._exit(0)

    def serve(self) -> None:
        import highspy

        self._send("ready", None)
        while True:
            answer = self._solve(highspy, **self._requests.get())
            self._idle.set()
            self._send("done", answer)

    def _send(self, word: str, content: Any) -> None:
        pickle.dump((word, content), self._output)
        self._output.flush()

    def _solve(
        self,
        highspy: Any,
        model: tuple[Any, ...],
        start: Any,
        options: dict[str, Any],
        checks: float,
    ) -> dict[str, Any]:
        solver, made = highspy.Highs(), 0
        for name, value in options.items():
            solver.setOptionValue(name, value)

        def check(event: Any) -> None:
            nonlocal made
            made += 1
            if self._cancelled or made > checks:
                event.interrupt()

        def take_offer(event: Any) -> None:
            offer, self._offer = self._offer, None
            if offer is not None:
                event.data_in.setSolution(offer)
                event.data_in.user_has_solution = True

        solver.cbMipInterrupt.subscribe(check)
        solver.cbMipUserSolution.subscribe(take_offer)
        solver.cbMipImprovingSolution.subscribe(
            lambda event: self._send("found", event.data_out.mip_solution)
        )
        if solver.passModel(*model) == highspy.HighsStatus.kError:
            return {"status": "kModelError"}
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start
            solver.setSolution(solution)
        solver.run()
        solution, info = solver.getSolution(), solver.getInfo()
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return {
            "status": solver.getModelStatus().name,
            "objective": info.objective_function_value,
            "values": solution.col_value if feasible else None,
            "reduced_costs": solution.col_dual if solution.dual_valid else None,
            "checks": made,
        }


if __name__ == "__main__":
    server = Server()
    threading.Thread(target=server.listen, daemon=True).start()
    server.serve()
