"""Decodes many lists in one call, so that a measurement of the decoder leaves out the cost of calling it."""

from ossp_engine.kernels.arrays import FloatTable, IntTable, ShopArrays
from ossp_engine.kernels.decoding import Floor, decode_into
from ossp_engine.kernels.jit import kernel


@kernel
def decode_each(shop: ShopArrays, orders: IntTable, floor: Floor, scores: FloatTable) -> None:
    """Put the makespan and tardiness of each order into its row of `scores`."""
    for row in range(len(orders)):
        scores[row, 0], scores[row, 1] = decode_into(shop, orders[row], floor)
