"""Reserve that is sold."""

from pymgs.engines.portable.components.offers import add_holding, line_left, sum_of
from pymgs.engines.portable.modelling.builder import Builder
from pymgs.engines.portable.modelling.linear import Linear
from pymgs.problem.components.products import Product, Products
from pymgs.problem.periods import ends


def add_products(model: Builder, products: Products) -> None:
    """The providers back exactly what is sold, and the line has room for all of it."""
    for product in products.products:
        _add_amount(model, product)
    for holding in products.sides:
        add_holding(model, holding)
        sold = Linear()
        for product in products.products:
            for backing in product.backings:
                if backing.direction == holding.direction:
                    amount, text = model.expressions[product.variable], f"the backing of {product.name}"
                    model.require(
                        text, sum_of(model, backing.variables).equals(amount), where=product.for_sale
                    )
                    sold += amount
        where = holding.held & model.problem.connected
        model.require("the line's room for products", sold <= line_left(model, holding), where=where)


def _add_amount(model: Builder, product: Product) -> None:
    """In each block nothing is sold, or at least `min_power`."""
    block, where, text = product.block, product.for_sale, f"{product.name}'s min_power"
    sold = model.period_variable(
        product.variable,
        block,
        product.sold_already,
        product.max_power,
        where,
        price=-product.block_price,
        shared=True,
    )
    if product.min_power > 0:
        lot = model.period_variable(product.lot, block, 0.0, 1.0, where, shared=True, integer=True)
        model.require(text, sold >= product.min_power * lot, where=where & ends(block))
        model.require(text, sold <= product.max_power * lot, where=where & ends(block))
