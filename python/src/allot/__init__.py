"""Spend a fixed budget on uncertain work. The planning is done by the allot tool, in one long-lived process."""
from ._campaign import Campaign, Decision
from ._errors import AllotError, InputError, ToolNotFound
from ._plan import Plan, command, plan

__all__ = ["AllotError", "Campaign", "Decision", "InputError", "Plan", "ToolNotFound", "command", "plan"]
