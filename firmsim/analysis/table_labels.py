"""What a table must carry with it to be plotted."""

from typing import Any

import pandas as pd

from firmsim.firm import Firm
from firmsim.firm.wording import Wording


def labelled(table: pd.DataFrame, firm: Firm, **more: Any) -> pd.DataFrame:
    words = Wording(firm)
    table.attrs = {"goal": words.goal, "money": firm.about.money, "labels": words.labels, **more}
    return table
