"""Tests run in pytest's order, so a run that falls behind makes room for the urgent ones by leaving others out."""


class Room:
    def __init__(self, seconds: list[float], budget: float) -> None:
        """`seconds` are those that the chosen tests should take, the most urgent first."""
        self._seconds = seconds
        self._allowed = max(budget, sum(seconds))
        # A Fenwick tree over the tests that are still to come.
        self._sums = [0.0] * (len(seconds) + 1)
        for rank, own in enumerate(seconds):
            self._add(rank, own)

    def pass_by(self, rank: int) -> None:
        self._add(rank, -self._seconds[rank])

    def is_needed(self, rank: int, spent: float) -> bool:
        """Whether this test's time is needed by more urgent ones that are still to come."""
        urgent, node = 0.0, rank
        while node:
            urgent, node = urgent + self._sums[node], node & (node - 1)
        return round(urgent, 6) > 0 and spent + self._seconds[rank] + urgent > self._allowed

    def _add(self, rank: int, seconds: float) -> None:
        node = rank + 1
        while node < len(self._sums):
            self._sums[node] += seconds
            node += node & -node
