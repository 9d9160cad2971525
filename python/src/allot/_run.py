"""The ways to run a function within a plan's budget: on threads, on an event loop, or on any executor."""
import asyncio
import contextlib
import contextvars
import inspect
import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, Literal

from ._campaign import Campaign, PathLike
from ._errors import InputError
from ._plan import Plan
from ._progress import is_watched
from ._runner import Runner, Settings, Work
from ._summary import Record, Summary

# The interruptions of the run that a call of 'run' is waiting for.
_interruptions: contextvars.ContextVar[list[BaseException]] = contextvars.ContextVar("interruptions")

# Seconds: JSON has no infinity, and three centuries serve as well.
FOR_EVER = 1e10


async def run_async(
    plan: Plan | Campaign,
    work: Work,
    *,
    journal: PathLike | None = None,
    executor: Executor | None = None,
    timeout: float = math.inf,
    deadline: float | None = None,
    max_outage: float | None = None,
    at_once: int | Mapping[str, int] | None = None,
    on_error: Literal["raise", "fail"] = "raise",
    on_result: Callable[[Record], object] | None = None,
    progress: bool | None = None,
) -> Summary:
    """Does what run does, with an async function on the caller's event loop. Cancelling it is like Ctrl-C."""
    if isinstance(plan, Campaign) and journal is not None:
        raise InputError("a campaign has its journal already; give it to Plan.start")
    is_async = inspect.iscoroutinefunction(work) or inspect.iscoroutinefunction(getattr(work, "__call__", None))
    if is_async and executor is not None:
        raise InputError("an async function runs on the event loop, so it takes no executor")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(f"a {type(executor).__name__} is no concurrent.futures.Executor; Dask has get_executor()")
    if timeout < math.inf and not is_async:
        raise InputError("nothing can end a plain function at a timeout; make it async, or time it out itself")
    if on_error not in ("raise", "fail"):
        raise InputError(f"on_error is {on_error!r}; it must be 'raise' or 'fail'")

    # A job that waited in an executor's queue would hold its part of the budget for nothing.
    capacity = getattr(executor, "_max_workers", None)
    given = {"timeout": timeout, "deadline": deadline, "maxOutage": max_outage, "capacity": capacity}
    limits: dict[str, Any] = {key: max(0, min(value, FOR_EVER)) for key, value in given.items() if value is not None}
    if at_once is not None:
        by_method = at_once.items() if isinstance(at_once, Mapping) else [(None, at_once)]
        limits["atOnce"] = [{"method": method, "places": places} for method, places in by_method]
    with contextlib.ExitStack() as stack:
        campaign = plan if isinstance(plan, Campaign) else stack.enter_context(plan.start(journal))
        if executor is None and not is_async:
            executor = ThreadPoolExecutor(campaign.workers)
            stack.callback(executor.shutdown, wait=False)
        shows = is_watched() if progress is None else progress
        settings = Settings(work, executor, limits, on_error == "fail", on_result, shows)
        summary = await Runner(campaign, settings, _interruptions.get([])).run()
    return summary


def run(
    plan: Plan | Campaign,
    work: Work,
    *,
    journal: PathLike | None = None,
    executor: Executor | None = None,
    timeout: float = math.inf,
    deadline: float | None = None,
    max_outage: float | None = None,
    at_once: int | Mapping[str, int] | None = None,
    on_error: Literal["raise", "fail"] = "raise",
    on_result: Callable[[Record], object] | None = None,
    progress: bool | None = None,
) -> Summary:
    """Calls work for each attempt, on as many workers at once as the plan has, until the budget or the work runs out.

    work takes an Attempt and returns whether it passed, (passed, spent) or a Result; it may raise Retry. It may be
    async, and a plain one runs on threads or on the executor. The times are seconds. Only an async function can be
    ended at its timeout or, under a budget of time, at its limit. To add jobs during the run, pass a Campaign.
    at_once is the most attempts of a method that run together, for all or by name. It and the deadline are the
    plan's unless they are given.

    Ctrl-C, or an exception unless on_error is "fail", ends the run once the running attempts are in. It is then raised
    again, with the Summary as its attribute 'summary'. on_result is called with a Record for each attempt that ends.
    Progress is shown in terminals and notebooks, unless progress says otherwise.
    """
    interruptions: list[BaseException] = []

    def carry_out() -> Summary:
        _interruptions.set(interruptions)
        return asyncio.run(
            run_async(
                plan, work, journal=journal, executor=executor, timeout=timeout, deadline=deadline,
                max_outage=max_outage, at_once=at_once, on_error=on_error, on_result=on_result, progress=progress,
            )
        )

    context = contextvars.copy_context()
    with _noting_ctrl_c(interruptions):
        if not _has_event_loop():
            return context.run(carry_out)
        with ThreadPoolExecutor(1) as apart:
            return apart.submit(lambda: context.run(carry_out)).result()


@contextlib.contextmanager
def _noting_ctrl_c(interruptions: list[BaseException]) -> Iterator[None]:
    """A handler that the program has set itself is left alone."""
    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if is_ours:
        signal.signal(signal.SIGINT, lambda *_: interruptions.append(KeyboardInterrupt()))
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _has_event_loop() -> bool:
    try:
        return asyncio.get_running_loop() is not None
    except RuntimeError:
        return False
