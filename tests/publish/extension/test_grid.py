"""The grid of rates, against the orders that the chapters state in words."""

from dataclasses import replace

import pytest

from cvxbook import rates
from cvxbook.publish.extension._grid import CLASSES, floor_order, grid, order

ROOT, FAST = r"1/\sqrt{T}", r"e^{-cT/\sqrt{\kappa}}"


def test_each_rate_is_in_one_cell_and_the_classical_orders_lead():
    rows = grid()
    names = [rate.name for row in rows.values() for cell in row.values() for rate in cell]
    assert sorted(names) == sorted(rate.name for rate in rates.ALL)
    leading = {m: [order(cell[0]) for cell in row.values() if cell] for m, row in rows.items()}
    assert leading["(Sub)gradient"] == [ROOT, "1/T", "1/T", "1/T", r"e^{-cT/\kappa}"]
    assert leading["(Sub)gradient, online"] == [ROOT, r"(\ln T)/T"]
    assert leading["Nesterov"] == ["1/T^2", FAST]
    assert leading["Stochastic"] == [ROOT, "1/T", r"\text{stalls}", r"\text{stalls}"]
    assert [*map(floor_order, CLASSES)] == [ROOT, "1/T", None, "1/T^2", FAST]


def test_an_order_that_the_grid_lacks_is_not_rounded_to_another():
    with pytest.raises(ValueError, match="rates.smooth has an order"):
        order(replace(rates.smooth, bound=lambda c: c.T**-1.5))
