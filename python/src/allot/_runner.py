"""Makes the calls that the tool's runner orders, and reports how they ended. All rules of a run are the tool's."""
import asyncio
import contextlib
import logging
import time
import traceback
import uuid
from collections.abc import Awaitable, Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from . import _tool
from ._answers import Spool
from ._attempt import Attempt, Retry, Returned
from ._campaign import Campaign
from ._errors import AllotError, InputError
from ._progress import Progress
from ._returns import FORMS, Returns
from ._summary import Record, Summary, fetched, record_of, summary_of

Work = Callable[[Attempt], Returned | Awaitable[Returned]]

# The attribute by which an exception brings back how long its call took.
SECONDS = "_allot_seconds"

_log = logging.getLogger("allot")


@dataclass(frozen=True)
class Settings:
    """With no executor, the work is an async function. limits are the keys of the request 'run'."""

    work: Work
    executor: Executor | None
    limits: dict[str, Any]
    fails_on_error: bool
    on_result: Callable[[Record], object] | None
    shows_progress: bool


def _timed(work: Work, attempt: Attempt, _nonce: str) -> tuple[Any, float]:
    """It is timed where it runs, so that a queue does not count. The nonce keeps Dask from reusing an equal call."""
    began = time.monotonic()
    try:
        return work(attempt), time.monotonic() - began
    except Exception as fault:
        # A future cannot hold StopIteration.
        raised = RuntimeError("the function raised StopIteration") if isinstance(fault, StopIteration) else fault
        with contextlib.suppress(AttributeError):
            setattr(raised, SECONDS, time.monotonic() - began)
        if raised is fault:
            raise
        raise raised from fault


class Runner:
    def __init__(self, campaign: Campaign, settings: Settings, interruptions: list[BaseException]) -> None:
        """Any thread may add interruptions. The first lets the running attempts finish, and a second does not."""
        self._campaign = campaign
        self._settings = settings
        self._interruptions = interruptions
        self._returns = Returns()
        self._calls: dict[int, asyncio.Task[None]] = {}
        self._spool = Spool()
        self._attempts: dict[int, Attempt] = {}
        self._heard: list[dict[str, Any]] = []
        self._earlier: dict[tuple[str, int], tuple[Record, ...]] = {}
        self._cancelled: set[int] = set()
        self._ended: list[dict[str, Any]] = []
        self._fault: BaseException | None = None
        self._errors = 0
        self._has_said_to_wait = False
        self._wake = asyncio.Event()

    async def run(self) -> Summary:
        """An exception that ends the run is raised once the running attempts are in, and carries the summary."""
        campaign = self._campaign
        spent_before = campaign.spent
        begun = campaign._request("run", canStop=self._settings.executor is None, **self._settings.limits)
        for told in campaign._summary()["attempts"] if begun["attempts"] else []:
            self._remember(record_of(told))
        try:
            last = await self._steps()
            summary = summary_of(campaign._summary(), last["stopReason"], begun["attempts"], spent_before)
        except _tool.ToolEnded as death:
            last = {"stopReason": "error", "trouble": None, "outage": False}
            summary = await self._salvaged(begun["attempts"], spent_before)
            self._fault = self._fault or death
        finally:
            for call in self._calls.values():
                call.cancel()
        if self._errors > 1:
            _log.warning("%d attempts raised an exception, and count as failures.", self._errors)
        if fault := next(iter(self._interruptions), None) or self._fault or _fault_of(last):
            setattr(fault, "summary", summary)
            raise fault
        if last["trouble"]:
            _log.warning("The run ended because %s.", last["trouble"])
        return summary

    async def _steps(self) -> dict[str, Any]:
        progress = Progress() if self._settings.shows_progress else None
        try:
            while True:
                orders = self._campaign._request("step", ended=self._ended, stop=self._stop())
                self._ended = []
                self._follow(orders)
                is_last = orders["stopReason"] is not None
                if progress is not None:
                    budget = orders["spent"] + orders["remaining"]
                    progress.show(orders["progress"], orders["spent"] / budget if budget else 1, is_last)
                if is_last:
                    return orders
                await self._wait(orders["wait"])
        finally:
            if progress is not None:
                progress.close()

    async def _salvaged(self, attempts_before: int, spent_before: float) -> Summary:
        """When the tool has died, the running calls are waited for, and a new one adds them to the journal."""
        campaign = self._campaign
        while self._calls and len(self._interruptions) < 2:
            await self._wait(1)
        if campaign._journal is not None:
            with contextlib.suppress(AllotError, OSError):
                reply = fetched(partial(_tool.shared().request, "load", journal=campaign._journal, ended=self._ended))
                self._hear(reply["attempts"][attempts_before + len(self._heard):])
                return summary_of(reply, "error", attempts_before, spent_before)

        # Nothing is left that could say what these reports mean.
        self._hear([_unread(self._attempts[end["id"]], end) for end in self._ended])
        totals = {"reward": campaign.reward, "remaining": campaign.remaining, "spent": campaign.spent}
        return summary_of({**totals, "attempts": self._heard, "methods": [], "open": []}, "error", 0, spent_before)

    def _stop(self) -> str | None:
        interruptions = len(self._interruptions)
        if interruptions == 1 and self._calls and not self._has_said_to_wait:
            self._has_said_to_wait = True
            _log.warning("Waiting for %d running attempts. Interrupt again to give them up.", len(self._calls))
        return "abandon" if interruptions > 1 else "interrupt" if interruptions else "error" if self._fault else None

    def _follow(self, orders: dict[str, Any]) -> None:
        self._hear(orders["results"])
        for order in orders["start"]:
            earlier = self._earlier.get((order["name"], order["copy"]), ())
            attempt = Attempt(order["name"], order["method"], order["limit"], order["try"], order["copy"], earlier)
            self._attempts[order["id"]] = attempt
            self._calls[order["id"]] = asyncio.ensure_future(self._make(order["id"], attempt))
        for call in self._calls.keys() & orders["cancel"]:
            self._cancelled.add(call)
            self._calls[call].cancel()
        for note in orders["notes"]:
            _log.warning("%s", note["text"])

    def _hear(self, results: list[dict[str, Any]]) -> None:
        for told in results:
            self._heard.append({**told, "output": self._campaign._answers.get(told["id"])})
            record = record_of(self._heard[-1])
            self._remember(record)
            try:
                if self._settings.on_result:
                    self._settings.on_result(record)
            except BaseException as fault:
                self._fault = self._fault or fault

    def _remember(self, record: Record) -> None:
        if record.status != "retry":
            self._earlier[record.job, record.copy] = (*self._earlier.get((record.job, record.copy), ()), record)

    async def _wait(self, seconds: float) -> None:
        timer = asyncio.get_running_loop().call_later(seconds, self._wake.set)
        try:
            await self._wake.wait()
        except asyncio.CancelledError as cancelled:
            self._interruptions.append(cancelled)
        timer.cancel()
        self._wake.clear()

    async def _make(self, call: int, attempt: Attempt) -> None:
        """An end with no result says that the call did not return, so that nobody knows what it has spent."""
        end: dict[str, Any] = {"id": call}
        try:
            await self._call(attempt, end)
        except (asyncio.CancelledError, CancelledError):
            if call not in self._cancelled:
                end["result"] = {"status": "retry", "spent": 0}
        except KeyboardInterrupt as interruption:
            if not self._interruptions:
                self._interruptions.append(interruption)
        except BaseException as fault:
            self._fault = self._fault or fault
            end["error"] = _text_of(fault)
        del self._calls[call]
        self._ended.append(end)
        self._wake.set()

    async def _call(self, attempt: Attempt, end: dict[str, Any]) -> None:
        try:
            end["result"], answer = self._returns.read(await self._returned(attempt, end))
            if answer is not None:
                end["output"] = answer if self._campaign._journal else None
                self._campaign._answers[end["id"]] = self._spool.keep(answer)
        except _Failed as failed:
            end.update(result={"status": "failed"}, error=str(failed))
            self._errors += 1
            if self._errors == 1:
                _log.warning("%s raised %s, and counts as a failure.", attempt.job, failed)

    async def _returned(self, attempt: Attempt, end: dict[str, Any]) -> Any:
        work, executor = self._settings.work, self._settings.executor
        began = time.monotonic()
        try:
            future = None if executor is None else executor.submit(_timed, work, attempt, uuid.uuid4().hex)
        except Exception:
            end["result"] = {"status": "retry", "spent": 0}
            raise
        try:
            returned, seconds = (work(attempt), 0.0) if future is None else await asyncio.wrap_future(future)
            if isinstance(returned, Awaitable):
                returned = await returned
                seconds = time.monotonic() - began
        except (CancelledError, BrokenExecutor):
            raise
        except Exception as fault:
            end["seconds"] = getattr(fault, "__dict__", {}).pop(SECONDS, time.monotonic() - began)
            if isinstance(fault, Retry):
                return fault
            if self._settings.fails_on_error and not isinstance(fault, InputError):
                raise _Failed(_text_of(fault)) from fault
            raise
        end["seconds"] = seconds
        return returned


class _Failed(Exception):
    """The function raised an exception, which is to count as its job's failure."""


def _fault_of(last: dict[str, Any]) -> AllotError | None:
    if last["stopReason"] == "unreadable":
        return InputError(f"{last['trouble']}. A function should {FORMS}")
    return AllotError(last["trouble"]) if last["outage"] else None


def _unread(attempt: Attempt, end: dict[str, Any]) -> dict[str, Any]:
    named = {**vars(attempt), "name": attempt.job, "try": attempt.number}
    return {"seconds": None, "error": None, **named, **end, "spent": attempt.limit, "status": "unread"}


def _text_of(fault: BaseException) -> str:
    text = "".join(traceback.format_exception_only(type(fault), fault)).strip()
    return text.encode(errors="backslashreplace").decode()
