"""The `[[alarm]]` sections."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from swaycast.agent.io.files.settings import Section
from swaycast.models.forecast.alarm_rule import horizon_s

Quantity = Literal["roof_displacement_m", "drift_ratio", "floor_acceleration_m_s2", "pga_m_s2"]

DEFAULT_INSTRUCTION = "Drop, cover and hold on. Do not use the lifts."


class AlarmSettings(Section):
    name: Annotated[str, Field(min_length=1, max_length=80)]
    quantity: Quantity
    threshold: Annotated[float, Field(gt=0, strict=True)]
    probability: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The chance of exceedance that justifies the alarm when no time is left; 0.5 by default."""
    false_alarm_cost: Annotated[float, Field(gt=0)] | None = None
    """With `missed_alarm_cost`, in any one unit, in place of `probability`."""
    missed_alarm_cost: Annotated[float, Field(gt=0)] | None = None
    """The loss that a timely alarm would have saved."""
    action_time_s: Annotated[float, Field(ge=0, le=120)] = 1.0
    """How long the alarm's action takes. The alarm stops waiting for evidence that much sooner."""
    instruction: Annotated[str, Field(max_length=200, pattern=r"\S")] = DEFAULT_INSTRUCTION
    """What to tell people while the alarm is raised."""
    latch: Annotated[bool, Field(strict=True)] = False
    """Hold the alarm's relays until someone acknowledges it on the device."""

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        if (self.false_alarm_cost is None) != (self.missed_alarm_cost is None):
            raise ValueError("false_alarm_cost and missed_alarm_cost go together; give both")
        if self.probability is not None and self.false_alarm_cost is not None:
            raise ValueError("probability and costs both set the trade-off; keep one")
        return self

    @property
    def deadline(self) -> tuple[float, str]:
        """The horizon within which a crossing leaves no room to wait, and the quantity."""
        return horizon_s(self.action_time_s), self.quantity

    @property
    def break_even_probability(self) -> float:
        """Above this chance of exceedance, acting costs less than not (Grasso et al. 2005)."""
        if self.false_alarm_cost is not None and self.missed_alarm_cost is not None:
            return self.false_alarm_cost / (self.false_alarm_cost + self.missed_alarm_cost)
        return 0.5 if self.probability is None else self.probability
