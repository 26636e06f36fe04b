"""The options that say how to negotiate. Each is an option of `firmsim.negotiate`."""

from enum import StrEnum
from typing import Annotated, Any

import typer

Rule = StrEnum("Rule", ["all", "best"])
Depth = StrEnum("Depth", ["sweep", "full"])
Way = StrEnum("Way", ["mix", "bills"])


def _option(flag: str, text: str, panel: str = "The negotiation", **more: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=panel, case_sensitive=False, show_default=False, **more)


_LARGE = "Large firms (chosen from the firm's shape unless given)"

Accept = Annotated[Rule | None, _option("--accept", "Accept every gainful offer (default), or only the best.")]
Inner = Annotated[Depth | None, _option("--inner", "Groups and stages: one round for each announcement, or all.")]
FinalPlan = Annotated[Way | None, _option("--final-plan", "Managers mix their old plans (default), or fill a bill.")]
MaxRounds = Annotated[int | None, _option("--max-rounds", "Stop after this many rounds.", metavar="N")]
TimeLimit = Annotated[float | None, _option("--time-limit", "Stop after this long.", metavar="SECONDS")]
Forget = Annotated[bool | None, _option("--forget/--no-forget", "Forget offers that lose at current prices.", _LARGE)]
Steady = Annotated[bool | None, _option("--steady/--no-steady", "Keep prices near the best so far.", _LARGE)]
Pools = Annotated[int | None, _option("--pools", "Mix the divisions in N pools; 0 for none.", _LARGE, metavar="N")]
Survey = Annotated[int | None, _option("--survey", "First prices from N divisions; 0 for none.", _LARGE, metavar="N")]
Gap = Annotated[float | None, _option("--gap", "End at this relative gap to the bound.", _LARGE, metavar="X")]
Workers = Annotated[int | None, _option("--workers", "Threads for the managers.", _LARGE, metavar="N")]


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, as the library takes them."""
    return {name: str(v) if isinstance(v, StrEnum) else v for name, v in options.items() if v is not None}
