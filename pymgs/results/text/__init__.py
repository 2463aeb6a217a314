"""A result in words, the answer first. The terminal, `repr`, the workbook and the report all say the same.

A file for each kind of result or subject. May import the rest of `results`, but for `saving` and `exports`.
"""

from pymgs.results.bid_sheet import BidSheet
from pymgs.results.bill import Bill
from pymgs.results.curve import BidCurve
from pymgs.results.design import Design
from pymgs.results.drawable import Drawable
from pymgs.results.operation import Operation
from pymgs.results.out_of_sample import OutOfSample
from pymgs.results.portfolio import Portfolio
from pymgs.results.power_flow import PowerFlowReplay
from pymgs.results.replay import Replay
from pymgs.results.ride_through import RideThrough
from pymgs.results.schedule import Schedule
from pymgs.results.sweep import Sweep
from pymgs.results.text.bid_sheet import describe_bid_sheet
from pymgs.results.text.bills import describe_bill
from pymgs.results.text.curve import describe_curve
from pymgs.results.text.description import Description
from pymgs.results.text.design import describe_design
from pymgs.results.text.findings import describe_out_of_sample, describe_ride_through, describe_sweep
from pymgs.results.text.operation import describe_operation
from pymgs.results.text.portfolio import describe_portfolio
from pymgs.results.text.power_flow import describe_power_flow
from pymgs.results.text.replay import describe_replay
from pymgs.results.text.schedule import describe_schedule
from pymgs.results.text.valuation import describe_valuation
from pymgs.results.valuation import Valuation

__all__ = ["Description", "describe"]


def describe(result: Drawable) -> Description:
    """Any result in words."""
    match result:
        case Operation():
            return describe_operation(result)
        case Schedule():
            return describe_schedule(result)
        case Valuation():
            return describe_valuation(result)
        case BidCurve():
            return describe_curve(result)
        case BidSheet():
            return describe_bid_sheet(result)
        case Design():
            return describe_design(result)
        case Portfolio():
            return describe_portfolio(result)
        case Bill():
            return describe_bill(result)
        case Sweep():
            return describe_sweep(result)
        case OutOfSample():
            return describe_out_of_sample(result)
        case RideThrough():
            return describe_ride_through(result)
        case PowerFlowReplay():
            return describe_power_flow(result)
        case Replay():
            return describe_replay(result)
    raise TypeError(f"Expected a result, but got a {type(result).__name__}.")
