"""firmsim lie"""

from typing import TYPE_CHECKING, Annotated

import typer

from firmsim.cli import options
from firmsim.cli.source import Source
from firmsim.cli.study_output import OUTPUT, StudyOutput

if TYPE_CHECKING:
    from firmsim.firm import Firm

SCHEMES = {"profit": "divisional profit", "share": "a share of the firm's profit", "groves": "the Groves scheme"}
GROVES = "The Groves scheme pays a manager the division's true earnings plus what all others report of theirs."


@options.taking(OUTPUT, options.CHANGING, options.ONE_MECHANISM, options.READING)
def command(
    context: typer.Context,
    source: Source,
    division: Annotated[str, typer.Argument(metavar="DIVISION", help="Whose manager lies.", show_default=False)],
    lie: Annotated[
        str, typer.Option("--by", metavar="LIE", help="hiding (capacity or demand) or padding (costs).")
    ] = "hiding",
    item: Annotated[str | None, typer.Option(metavar="NAME", help="What it hides. Default: all its capacity.")] = None,
    most: Annotated[float, typer.Option("--up-to", metavar="X", help="The largest lie, as a part of the truth.")] = 0.6,
    steps: Annotated[int, typer.Option(metavar="N", min=1, max=10_000, help="How many sizes to try.")] = 30,
) -> None:
    """Show a manager's pay under each scheme, and the firm's profit, against the size of a lie."""
    from firmsim.analysis.incentives import lie_curve
    from firmsim.firm.wording import Wording, amount

    heading = f"What a lie does to the firm, and to the pay of the manager of {division}"
    study = StudyOutput(context, "lie_curve", {"lie_curve": heading})
    sizes = [round(most * at / steps, 12) for at in range(steps + 1)]
    chosen = options.running(context.params)
    firm = options.firm_of(context.params)
    curve, wording = lie_curve(firm, division, lie, item=item, sizes=sizes, **chosen), Wording(firm)
    sentences = [f"The lie: the manager of {division} {_the_lie(firm, division, curve.attrs['lie'], item)}."]
    for scheme, words in SCHEMES.items() if curve["objective"].notna()[0] else ():
        if curve[scheme].count() < curve["objective"].count():
            sentences.append(f"Under {words}, the pay is not known for every lie: some runs left an item unpriced.")
            continue
        honest, best = curve[scheme][0], curve.loc[curve[scheme].idxmax()]
        pays = best[scheme] - honest > 1e-7 * curve[list(SCHEMES)].abs().max(axis=None)
        gain = f"a lie of {amount(100 * best['size'])}% pays best: {wording.money(best[scheme])} against "
        gain += f"{wording.money(honest)} for the truth"
        sentences.append(f"Under {words}, {gain if pays else 'none of these lies pays'}.")
    blank = "A blank row is a run that found no plan." if curve["objective"].isna().any() else ""
    labels = {"size": "lie, in %", "objective": f"firm's true {wording.goal}"}
    labels |= {"profit": "pay: own profit", "share": "pay: share of firm", "groves": "pay: Groves"}
    study.present(
        {"lie_curve": curve}, curve, *sentences, blank, GROVES, labels=labels, in_percent="size", division=division
    )


def _the_lie(firm: "Firm", division: str, lie: str, item: str | None) -> str:
    if lie == "padding":
        return "reports all of its costs higher than they are"
    if item is None:
        return "reports all of its capacities lower than they are"
    if item not in firm.items:
        return f"reports its limit on '{item}' lower than it is"
    amounts = firm.matrix[[firm.item_rows[firm.items.index(item)]]][:, firm.activities_of(division)].data
    verbs = " or ".join(verb for verb, side in (("use", 1), ("make", -1)) if (side * amounts > 0).any())
    return f"says that it can {verbs or 'trade'} less of '{item}' than it really can"
