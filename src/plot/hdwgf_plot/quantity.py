"""What is drawn: one real number from a complex field."""
from dataclasses import dataclass, replace

import numpy as np

from .result import Array, BadInput, Receivers, Result


def component_names(axes: str, count: int) -> list[str]:
    if count == 1:
        return []
    return list(axes) if count == len(axes) else [row + column for row in axes for column in axes]


@dataclass(frozen=True)
class Quantity:
    result: Result
    frequency: int
    source: int
    wave: str
    field: str
    part: str
    component: str | None  # None for the length of the whole vector

    def at(self, receivers: Receivers) -> Array:
        return receivers.values(self.wave, self.field, self.frequency, self.source)

    def names(self, values: Array) -> list[str]:
        return component_names(self.result.axes, values.shape[-1])

    def settled(self, values: Array) -> "Quantity":
        """A real or imaginary part needs a component: without a choice, the one with most energy."""
        names = self.names(values)
        if self.component or self.part == "abs" or not names:
            return self
        energy = np.square(np.abs(np.where(np.isfinite(values), values, 0))).reshape(-1, len(names)).sum(axis=0)
        return replace(self, component=names[int(np.argmax(energy))])

    def curves(self, values: Array) -> list["Quantity"]:
        """The chosen component, or else each one, with the length for `abs`."""
        if self.component or not self.names(values):
            return [self]
        upper = [name for name in self.names(values) if name[0] <= name[-1]]  # stress is symmetric
        return ([self] if self.part == "abs" else []) + [replace(self, component=name) for name in upper]

    def of(self, values: Array) -> Array:
        """From [..., component] to [...]."""
        names = self.names(values)
        if self.component and self.component not in names:
            choice = f"choose from {', '.join(names)}" if names else "it is a scalar"
            raise BadInput(f"{self.field} has no component {self.component!r}; {choice}")
        if names and not self.component:
            return np.asarray(np.linalg.norm(values, axis=-1))
        chosen = values[..., names.index(self.component) if self.component else 0]
        return np.asarray(np.abs(chosen) if self.part == "abs" else getattr(chosen, self.part))

    @property
    def label(self) -> str:
        symbols = {"phi_p": r"\phi_p", "phi_s": r"\phi_s", "phi_s_cross_nu": r"\phi_s\times\nu", "stress": r"\sigma",
                   "traction": "t"}
        symbol = symbols.get(self.field, self.field)
        if self.component:
            symbol = f"({symbol})_{{{self.component}}}" if "_" in symbol else f"{symbol}_{{{self.component}}}"
        return {"abs": f"$|{symbol}|$", "real": f"Re ${symbol}$", "imag": f"Im ${symbol}$"}[self.part]
