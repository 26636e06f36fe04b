"""Watching a run: the model steps as the viewer asks, and any step that it has held can be shown again."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from firmsim.firm import Firm
from firmsim.firm.wording import Wording
from firmsim.record import Record
from firmsim.views import pages, plots
from firmsim.views.answer import headline
from firmsim.web.lecture.choices import Choices
from firmsim.web.lecture.final_scene import FinalScene
from firmsim.web.lecture.offers_on_file import offers_on_file
from firmsim.web.lecture.pictures import picture
from firmsim.web.lecture.round_steps import END, LAST_STEP, has_reached, passages_of, steps_of
from firmsim.web.lecture.scene import Scene

SECONDS_A_LEAP = 2.0  # the page shows where a long run stands, and can be paused, this often
SECONDS_FOR_A_DOWNLOAD = 30.0
MOST_ROWS = 70  # of a table of the firm's data
PANELS = {"plots": "Plots", "market": "Market", "offers": "Offers", "firm": "The firm"}

Parts = dict[str, Any]  # what each part of the page shows


class Watching:
    """The page stands at the step `stage` of the round `shown`. After the last round comes the stage END."""

    actions = (
        *("step", "back", "next_round", "go_to", "leap", "reset", "look", "show", "market_for"),
        *("supply", "way", "post", "pick", "behave", "restore"),
    )

    shown: int
    stage: str

    def __init__(self, firm: Firm, source: str) -> None:
        self.source, self.choices = source, Choices(firm)
        self.group: str | None = None
        self.panel, self.item = "plots", ""
        self.division = next(iter(self.choices.divisions), "")
        self.reset()

    def step(self) -> None:
        if self.stage not in (LAST_STEP, END):
            self.stage = self._steps[self._steps.index(self.stage) + 1]
        else:
            self.next_round(self._steps[0])

    def next_round(self, stage: str = LAST_STEP) -> None:
        self._hold_rounds(self.shown + 1, SECONDS_A_LEAP)
        if self.shown < self.model.round:
            self.shown, self.stage = self.shown + 1, stage
        elif not self.model.running:
            self.stage = END

    def back(self) -> None:
        if self.stage == END:
            self.stage = LAST_STEP
        elif self.shown and self.stage != self._steps[0]:
            self.stage = self._steps[self._steps.index(self.stage) - 1]
        else:
            self.go_to(self.shown - 1)

    def go_to(self, number: float, stage: str = LAST_STEP) -> None:
        self._hold_rounds(number, SECONDS_A_LEAP)
        self.shown = int(max(0, min(number, self.model.round)))
        self.stage = stage if self.shown and stage in self._steps else LAST_STEP
        if number > self.model.round and not self.model.running:
            self.stage = END

    def leap(self) -> None:
        self.go_to(math.inf)

    def reset(self) -> None:
        """Back to round 0 with the same choices, and no faint line."""
        self.model, self.shown, self.stage = self.choices.start(), 0, LAST_STEP
        self.model.open()
        self.earlier: Record | None = None
        self._pictures: dict[str, tuple[object, dict[str, str]]] = {}

    def look(self, group: str | None) -> None:
        self.group = group

    def show(self, panel: str) -> None:
        self.panel = panel if panel in PANELS else self.panel

    def market_for(self, item: str) -> None:
        self.item = item

    def supply(self, item: str, figure: object) -> None:
        self._change(self.choices.with_supply(item, figure))

    def way(self, label: str) -> None:
        self._change(replace(self.choices, way=label, posted={}))

    def post(self, item: str, price: object) -> None:
        self._change(self.choices.with_price(item, price))

    def pick(self, division: str) -> None:
        self.division = self.choices.divisions[self.choices.divisions.index(division)]

    def behave(self, behaviour: str, setting: object = None) -> None:
        self._change(self.choices.with_behaviour(self.division, behaviour, setting))

    def restore(self) -> None:
        self._change(Choices(self.choices.original))

    def whole_run(self) -> Record:
        """For a download, however far the run has been watched."""
        self._hold_rounds(math.inf, SECONDS_FOR_A_DOWNLOAD)
        return self.model.record

    def view(self) -> Parts:
        record, over = self.model.record, self.stage == END
        group = self.group if self.group in record.groups else None
        transport: dict[str, Any] = {"shown": self.shown, "held": self.model.round, "over": over}
        transport |= {"stage": self.stage, "steps": steps_of(record)}
        if over:
            transport |= {"outcome": headline(record), "reason": record.message, "optimal": record.status == "optimal"}
        scene = FinalScene(record, group) if over and record.plan else Scene(record, self.shown, group, self.stage)
        return {
            "choices": self.choices.view(self.division, self.model),
            "transport": transport,
            "scene": scene.view(),
            "passages": passages_of(record, self.shown, self.stage),
            "side": {"panels": PANELS, "panel": self.panel} | self._panel(record, group),
        }

    @property
    def _steps(self) -> list[str]:
        return list(steps_of(self.model.record))

    def _panel(self, record: Record, group: str | None) -> dict[str, Any]:
        """No plot runs ahead of the step that is shown."""
        if self.panel == "firm":
            return pages.data_of(self.choices.firm, MOST_ROWS)
        if self.panel == "offers":
            return offers_on_file(record, self.shown, self.stage, group)
        priced, closed = (self.shown - (not has_reached(self.stage, step)) for step in ("prices", LAST_STEP))
        if self.panel == "market":
            items = [record.firm.items[item] for item in record.histories[0].items]
            if self.item not in items:
                self.item = next(iter(items), "")
            pictures = [self._picture(plots.market, priced)]
            return {"names": items, "labels": Wording(record.firm).labels, "item": self.item, "pictures": pictures}
        wanted = ((plots.prices, priced), (plots.bounds, closed))
        return {"pictures": [self._picture(plot, upto) if upto else None for plot, upto in wanted]}

    def _picture(self, plot: Callable[..., Any], upto: int) -> dict[str, str]:
        """Each is drawn again only when it changes, so most steps draw one plot or none."""
        record, over = self.model.record, self.stage == END
        key = self.model, upto, over, self.item
        if self._pictures.get(plot.__name__, (None,))[0] != key:
            shown = record if over else replace(record, status="stopped", message="")
            if plot is plots.market:
                drawn = picture(plot, shown, of_rounds=False, upto=upto, items=self.item or None)
            else:
                drawn = picture(plot, shown, upto=upto, earlier=self.earlier)
            self._pictures[plot.__name__] = key, drawn
        return self._pictures[plot.__name__][1]

    def _change(self, choices: Choices) -> None:
        """Run again with other choices, as far as was shown. A mechanism that refuses them leaves all as it was."""
        model = choices.start()
        model.open()
        if self.model.round:
            self.earlier = self.model.record
        self.choices, self.model = choices, model
        self.go_to(math.inf if self.stage == END else self.shown, self.stage)

    def _hold_rounds(self, wanted: float, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self.model.running and self.model.round < wanted and time.monotonic() < deadline:
            self.model.step()
