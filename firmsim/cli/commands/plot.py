"""firmsim plot"""

from enum import StrEnum
from inspect import signature
from pathlib import Path
from typing import Annotated

import typer

from firmsim.cli import options
from firmsim.cli.parameters import option
from firmsim.cli.record_source import RecordOrSource, record_of
from firmsim.errors import InputError
from firmsim.files import printable, writing
from firmsim.views import plots
from firmsim.views.plots import plot_registry

Kind = StrEnum("Kind", plot_registry.OF_RECORDS)  # type: ignore[misc]
Out = Annotated[Path, option("--out -o FILE", "A .png, .svg or .pdf; a .gif is the animation.")]
Items = Annotated[list[str] | None, option("--item NAME", "Show this item. May be repeated.")]
Only = Annotated[list[str] | None, option("--only NAME", "Show this division. May be repeated.")]
_FLAGS = {"items": "--item", "divisions": "--only"}


@options.taking(options.OF_A_RUN)
def command(
    context: typer.Context,
    source: RecordOrSource,
    out: Out,
    kind: Annotated[Kind | None, option("--kind", "Which plot. Default: prices.")] = None,
    item: Items = None,
    only: Only = None,
    group: Annotated[str | None, option("--group NAME", "Show the rounds within this group or stage.")] = None,
    upto: Annotated[int | None, option("--upto ROUND", "Draw only as far as this round.", least=0)] = None,
    earlier: Annotated[str | None, option("--earlier SOURCE", "Draw this run too, as faint lines.")] = None,
) -> None:
    """Draw a plot or an animation of a negotiation."""
    chosen = options.given(items=item, divisions=only, group=group, upto=upto, earlier=earlier)
    name, moving = str(kind or "prices"), out.suffix.lower() == ".gif"
    known = signature(plots.animate if moving else plot_registry.function(name)).parameters
    idle = [_FLAGS.get(option, f"--{option}") for option in chosen if option not in known]
    if idle := idle + ["--kind"] * bool(moving and kind):
        raise InputError(
            *(f"{flag} does not apply to the {'animation' if moving else f'{name} plot'}." for flag in idle)
        )
    if not moving:
        plot_registry.check_plot(name, out)

    with writing(out):
        record = record_of(context, context.params)
        if item:
            from firmsim.firm.wording import Wording

            chosen["items"] = list(map(Wording(record.firm).name_of, item))
        if earlier:
            same_file = {key: context.params[key] for key in options.READING if earlier == source}
            chosen["earlier"] = record_of(context, {"source": earlier, **same_file})
        if moving:
            plots.animate(record, out, **chosen)
        else:
            plots.write_plot(record, name, out, **chosen)
    print(printable(f"Wrote {out}"))
