"""What the readers of model files say in their messages, and how they quote a word of the file."""

from firmsim.firm.parts import INFINITY

NOT_LINEAR = "Take this part out, or state it with linear rows and yes-or-no activities."
LINEAR_ROWS = "Only the objective may have curves: state this row in linear pieces."
ONLY_QUADRATIC = (
    "The only curves are squares and products of two activities, such as '3 x^2' and '2 x * y'. "
    "State any other in tiers, or write the division's manager as a function."
)
ONE_OBJECTIVE = "the model has several objectives (multi-objectives). Keep one, or add them up with weights."
ONE_SCENARIO = "firmsim reads one scenario at a time: write the model again with the figures of one."
MASK = 0xD800  # added to a character that is part of a name but looks like a sign; no text holds such characters
_UNMASKED = {MASK + code: code for code in range(128)} | {MASK + ord(" "): ord("_")}


def unmasked(word: str) -> str:
    return word if word.isascii() else word.translate(_UNMASKED)


def quoted(word: str) -> str:
    """A word of the file, in quotes and cut to fit a message."""
    return f"'{unmasked(word if len(word) <= 80 else word[:77] + '...')}'"


def not_a_number(word: str) -> str:
    if "," in word:
        return f"{quoted(word)} has a comma. Write decimals with a point, and thousands with no separator."
    return f"{quoted(word)} is not a number that can stand here. Give one between -{INFINITY:g} and {INFINITY:g}."


def below_zero(activity: str) -> str:
    return (
        f"{quoted(activity)} has an upper bound below 0 and no lower bound. That leaves the lower bound at 0, "
        "so no plan is feasible. State a lower bound if it may be negative."
    )


def a_fraction(word: str) -> str:
    return f"{quoted(word)} is a fraction, and LP files do not divide. Write it as a decimal."
