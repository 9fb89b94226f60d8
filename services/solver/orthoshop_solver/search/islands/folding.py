"""Several small genes in the room of one. The size of its elites is most of a message's cost."""

import numpy as np

from orthoshop_solver.kernels.jit import Array
from orthoshop_solver.search.islands.plan import GENE


class Folder:
    """For arrays of one shape, whose genes are all below `limit`."""

    def __init__(self, shape: tuple[int, int], limit: int) -> None:
        bits = max(limit - 1, 1).bit_length()
        layers = 8 * GENE.itemsize // bits
        self._shape, self._size, self._mask = shape, shape[0] * shape[1], (1 << bits) - 1
        self._shifts = (bits * np.arange(layers)).astype(GENE)[:, None]
        self._padding = np.zeros(-self._size % layers, GENE)

    def fold(self, genes: Array) -> Array:
        layers = np.concatenate([genes.ravel(), self._padding]).reshape(len(self._shifts), -1)
        layers <<= self._shifts
        return np.bitwise_or.reduce(layers)

    def unfold(self, folded: Array) -> Array:
        layers = folded >> self._shifts
        layers &= self._mask
        return layers.ravel()[: self._size].reshape(self._shape)
