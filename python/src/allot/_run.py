"""The ways to run a function within a plan's budget: on threads, on an event loop, or on any executor."""
import asyncio
import contextlib
import inspect
import math
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor, ThreadPoolExecutor

from ._attempt import Attempt, Returned, Summary
from ._campaign import Campaign, PathLike
from ._errors import InputError
from ._plan import Plan
from ._runner import Limits, Runner

Work = Callable[[Attempt], Returned | Awaitable[Returned]]

# Seconds: rate limits and most incidents of a service clear within ten minutes.
LONGEST_OUTAGE = 600.0


async def run_async(
    plan: Plan | Campaign,
    work: Work,
    *,
    journal: PathLike | None = None,
    executor: Executor | None = None,
    timeout: float = math.inf,
    deadline: float = math.inf,
    max_outage: float = LONGEST_OUTAGE,
) -> Summary:
    """Calls work for each attempt, on as many workers at once as the plan has, until the budget or the work runs out.

    work takes an Attempt and returns whether it passed, (passed, spent) or a Result; it may raise Retry. An async
    function runs on this event loop, and a plain one on threads or on the executor. Any other exception ends the run
    once the running attempts are in, and is raised again. The times are seconds. Only an async function can be ended at
    its timeout or, under a budget of time, at its limit. To add jobs during the run, pass a Campaign in place of the
    plan.
    """
    if isinstance(plan, Campaign) and journal is not None:
        raise InputError("a campaign has its journal already; give it to Plan.start")
    is_async = inspect.iscoroutinefunction(work) or inspect.iscoroutinefunction(getattr(work, "__call__", None))
    if is_async and executor is not None:
        raise InputError("an async function runs on the event loop, so it takes no executor")
    if timeout < math.inf and not is_async:
        raise InputError("nothing can end a plain function at a timeout; make it async, or time it out itself")

    with contextlib.ExitStack() as stack:
        campaign = plan if isinstance(plan, Campaign) else stack.enter_context(plan.start(journal))
        if campaign.has_arms:
            raise InputError("this plan has arms, whose results are more than a pass or a failure; use ask and tell")
        threads = ThreadPoolExecutor(campaign.workers)

        async def start(attempt: Attempt) -> Returned:
            pool = executor or threads
            returned = work(attempt) if is_async else await asyncio.wrap_future(pool.submit(work, attempt))
            return await returned if isinstance(returned, Awaitable) else returned

        stack.callback(threads.shutdown, wait=False)
        summary = await Runner(campaign, start, Limits(timeout, deadline, max_outage), cancels=is_async).run()
    return summary


def run(
    plan: Plan | Campaign,
    work: Work,
    *,
    journal: PathLike | None = None,
    executor: Executor | None = None,
    timeout: float = math.inf,
    deadline: float = math.inf,
    max_outage: float = LONGEST_OUTAGE,
) -> Summary:
    """Does what run_async does, and waits for it. Where an event loop is running, as in a notebook, await that."""
    return asyncio.run(
        run_async(
            plan, work, journal=journal, executor=executor, timeout=timeout, deadline=deadline, max_outage=max_outage
        )
    )
