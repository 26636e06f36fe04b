"""The options that say how to negotiate, each an option of `firmsim.negotiate`, and `--set`."""

import functools
import inspect
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, get_args

from firmsim.cli.parameters import option
from firmsim.cli.source import READING as READING
from firmsim.errors import InputError, blaming, listed
from firmsim.mechanisms.registry import FLAGS, MECHANISMS, Flag

if TYPE_CHECKING:
    from firmsim.firm import Firm

Rule = StrEnum("Rule", ["all", "best"])
Depth = StrEnum("Depth", ["sweep", "full"])
Way = StrEnum("Way", ["mix", "bills"])

_ROUNDS = "The negotiation"
_LARGE = "Large firms (chosen from the firm's shape unless given)"

Accept = Annotated[Rule | None, option("--accept", "Accept every gainful offer (default), or only the best.", _ROUNDS)]
Inner = Annotated[
    Depth | None, option("--inner", "Groups and stages: one round for each announcement (default), or all.", _ROUNDS)
]
FinalPlan = Annotated[
    Way | None, option("--final-plan", "Managers mix their old plans (default), or fill a bill.", _ROUNDS)
]
MaxRounds = Annotated[int | None, option("--max-rounds N", "Stop after this many rounds.", _ROUNDS)]
TimeLimit = Annotated[float | None, option("--time-limit SECONDS", "Stop after this long.", _ROUNDS)]
Forget = Annotated[bool | None, option("--forget/--no-forget", "Forget offers that lose at current prices.", _LARGE)]
Steady = Annotated[bool | None, option("--steady/--no-steady", "Keep prices near the best so far.", _LARGE)]
Lead = Annotated[bool | None, option("--lead/--no-lead", "The largest division proposes the prices.", _LARGE)]
Pools = Annotated[int | None, option("--pools N", "Mix the divisions in N pools; 0 for none.", _LARGE)]
Survey = Annotated[int | None, option("--survey N", "First prices from N divisions; 0 for none.", _LARGE)]
Gap = Annotated[float | None, option("--gap X", "End at this relative gap to the bound.", _LARGE)]
Workers = Annotated[int | None, option("--workers N", "Threads for the managers.", _LARGE)]

_WHAT_IF = "What if"
_MECHANISMS = f"One of {listed(MECHANISMS, 20)}. The first is the default."
_SET = "Change a figure of the scenario, such as shared.iron.supply=90. May be repeated."

Set = Annotated[list[str] | None, option("--set KEY=VALUE", _SET, _WHAT_IF)]
Mechanism = Annotated[str | None, option("--mechanism NAME", _MECHANISMS, _WHAT_IF)]
Seed = Annotated[int | None, option("--seed N", "Decides when managers are silent.", _WHAT_IF, least=0)]


def _of_a_mechanism(mechanism: str, flag: Flag) -> object:
    kind = list[str] if flag.kind is dict else flag.kind
    return Annotated[kind | None, option(f"{flag.flag} {flag.metavar or ''}", f"{mechanism}: {flag.help}", _WHAT_IF)]


# The options that several commands take, by the name of the parameter.
CHANGING = {"changes": Set}
OF_MECHANISMS = {name: _of_a_mechanism(*its) for name, its in FLAGS.items()}
SEEDING = {"seed": Seed}
ONE_MECHANISM = {"mechanism": Mechanism, **OF_MECHANISMS, **SEEDING}
LIMITS = {"max_rounds": MaxRounds, "time_limit": TimeLimit}
NEGOTIATING = {"accept": Accept, "inner": Inner, "final_plan": FinalPlan, **LIMITS}
NEGOTIATING |= {"forget": Forget, "steady": Steady, "pools": Pools, "survey": Survey, "lead": Lead, "gap": Gap}
OF_A_RUN = CHANGING | ONE_MECHANISM | READING | NEGOTIATING
Command = Callable[..., None]


def taking(*groups: Mapping[str, object]) -> Callable[[Command], Command]:
    """Give a command these options beside its own. It finds their values in `context.params`."""

    def extend(command: Command) -> Command:
        own = inspect.signature(command).parameters
        more = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_unset(kind), annotation=kind)
            for group in groups
            for name, kind in group.items()
            if name not in own
        ]

        @functools.wraps(command)
        def extended(**values: object) -> None:
            command(**{name: values[name] for name in own})

        vars(extended)["__signature__"] = inspect.Signature([*own.values(), *more])
        return extended

    return extend


def _unset(kind: object) -> bool | None:
    return False if get_args(kind)[0] is bool else None


def firm_of(params: Mapping[str, Any]) -> "Firm":
    """The firm that a command's parameters name: `source`, those of cli/source.py, and `changes: Set`."""
    from firmsim.formats import load, options_given

    reading = options_given(params)
    if params.get("changes"):
        from firmsim.analysis.what_if import what_if

        return what_if(params["source"], params["changes"], **reading)
    firm = load(params["source"], **reading)
    for unit in (unit for unit in firm.units if unit.manager):
        from firmsim.agents.manager_settings import manager_settings

        with blaming(params["source"]):
            manager_settings(unit.name, unit.manager)
    return firm


def running(params: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's parameters that choose a mechanism or are its options, as `negotiate` takes them."""
    names = (*NEGOTIATING, "workers", "mechanism", *FLAGS)
    chosen = given(**{name: params.get(name) for name in names}, rng=params.get("seed"))
    for name, (_, flag) in FLAGS.items():
        if flag.kind is dict and (texts := chosen.pop(name, None)):
            chosen[name] = dict(_named_number(flag, text) for text in texts)
    return chosen


def _named_number(flag: Flag, text: str) -> tuple[str, float]:
    from firmsim.formats.scenario.number_fields import number

    name, _, figure = text.rpartition("=")
    if not name.strip():
        raise InputError(f"{flag.flag} {text}: write {flag.metavar} to {flag.help}")
    try:
        return name.strip(), number(figure)
    except ValueError as error:
        raise InputError(f"{flag.flag} {text}: {error}") from None


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, as the library takes them."""
    return {name: str(v) if isinstance(v, StrEnum) else v for name, v in options.items() if v is not None}
