"""What makes the negotiation of a large firm fast. The textbook's method needs none of it."""

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.leading_manager import LeadingManager
from firmsim.mechanisms.offers.curves.newton_pricing import NewtonPricing
from firmsim.mechanisms.offers.speedups.forgetting import Forgetter
from firmsim.mechanisms.offers.speedups.leading import Leading
from firmsim.mechanisms.offers.speedups.steadying import Steadier
from firmsim.mechanisms.offers.speedups.survey import survey
from firmsim.mechanisms.settings import Settings
from firmsim.record.history import History


def plug_in(coordinator: Coordinator, settings: Settings, *, smooth: bool = False) -> History | None:
    """Give the coordinator the speed-ups that the settings name. Returns the rounds of the survey, if there is one."""
    surveyed, steadier = survey(coordinator, settings.survey, settings.pools) if settings.survey else (None, None)
    coordinator.plugins += [Leading(coordinator, m) for m in coordinator.managers if isinstance(m, LeadingManager)]
    if settings.steady and smooth and not steadier:
        coordinator.plugins.insert(0, NewtonPricing(coordinator, Steadier(coordinator)))
    elif settings.steady:
        coordinator.plugins.append(steadier or Steadier(coordinator))
    if settings.forget:
        coordinator.plugins.append(Forgetter(coordinator, patient=bool(settings.steady)))
    return surveyed
