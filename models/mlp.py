"""A linear regression with one hidden layer beside it, as plain arrays."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.perceptron import evaluate


@dataclass(frozen=True)
class Mlp:
    """y = x·linear + tanh(x·inner + inner_bias)·outer + bias, for x clipped to the range seen."""

    lowest: Floats
    highest: Floats
    linear: Floats
    inner: Floats
    inner_bias: Floats
    outer: Floats
    bias: Floats

    def __call__(self, features: Floats) -> Floats:
        """For one row of features, or many."""
        rows = features.reshape(-1, len(self.lowest))
        out = np.empty((*features.shape[:-1], len(self.bias)))
        layers = (self.linear, self.inner, self.inner_bias, self.outer, self.bias)
        evaluate(rows, self.lowest, self.highest, *layers, out.reshape(len(rows), len(self.bias)))
        return out

    def has_shape(self, inputs: int, outputs: int) -> bool:
        hidden = self.inner_bias.size
        return [array.shape for array in vars(self).values()] == [
            *[(inputs,)] * 2,
            (inputs, outputs),
            (inputs, hidden),
            (hidden,),
            (hidden, outputs),
            (outputs,),
        ]
