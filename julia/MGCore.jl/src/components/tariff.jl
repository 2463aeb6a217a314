# Demand charges, ratchets, tiers and the monthly minimum. docs/periods.md has the equations.

"In each period, `price` is paid on what a quantity exceeds `edge` by, which lies from `least` to `most`."
@kwdef struct Hinge
    edge::Floats
    price::Floats
    least::Floats
    most::Floats
end

"In each period, the highest mean import of an interval, or `lower` if that is more."
@kwdef struct Peak
    period::Integers
    interval::Integers
    weight::Floats
    earlier::Floats = 0.0
    lower::Floats
    upper::Floats
    least::Floats
    overstating_pays::Flags
    averaged::Bool
end

"A period is billed at least `share` of the peak in the step `source`, unless that is -1."
@kwdef struct Floor
    share::Float64
    source::Integers
end

"`price` and the hinges are paid on the billed peak. With no floors, that is `peak`."
@kwdef struct DemandCharge
    peak::Peak
    floors::Vector{Floor} = []
    lower::Floats
    upper::Floats
    price::Floats
    tiers::Vector{Hinge} = []
end

"`price` and the hinges are paid on the sum of a month's imports. With a `peak`, each edge is a multiple of it."
@kwdef struct EnergyTiers
    period::Integers
    earlier::Floats = 0.0
    lower::Floats
    upper::Floats
    price::Floats
    tiers::Vector{Hinge} = []
    peak::Union{Nothing,Peak} = nothing
end

"A month's bill, without its fixed part, is topped up to the hinge's edge."
@kwdef struct Minimum
    period::Integers
    top_up::Hinge
    grid::Grid
end

"What the bill adds to the energy at the grid's prices."
@kwdef struct Tariff <: Component
    key::String = "tariff"
    meter::Meter
    demand_charges::Vector{DemandCharge} = []
    energy::Union{Nothing,EnergyTiers} = nothing
    minimum::Union{Nothing,Minimum} = nothing
end

function add!(model::Builder, tariff::Tariff)
    imported, charges = add_import!(model, "tariff", tariff.meter), Linear()
    for (number, charge) in enumerate(tariff.demand_charges)
        charges += _add_demand_charge!(model, "tariff/demand$(number - 1)", charge, imported)
    end
    isnothing(tariff.energy) || (charges += _add_energy_tiers!(model, tariff.energy, imported))
    isnothing(tariff.minimum) || _add_minimum!(model, tariff.minimum, charges)
    return
end

"Returns the charge, in the last step of each period."
function _add_demand_charge!(model::Builder, name::String, charge::DemandCharge, imported::Linear)
    (; peak, floors, price) = charge
    billed = _add_peak!(model, "$(name)_peak", peak, imported, isempty(floors) ? price : convert(Floats, 0.0))
    isempty(floors) || (billed = _add_ratchet!(model, "$(name)_billed", charge, billed))
    charged = price * billed
    for (number, tier) in enumerate(charge.tiers)
        charged += _add_hinge!(model, "$(name)_tier$number", peak.period, billed - tier.edge, tier)
    end
    return ends(peak.period) * charged
end

"At least the mean import of each interval."
function _add_peak!(model::Builder, name::String, peak::Peak, imported::Linear, price::Floats)
    (; period, interval, lower, upper, least, overstating_pays) = peak
    highest = add_period_variable!(model, name, period, lower, upper; price)
    power = peak.weight * (peak.averaged ? imported : model.variables["grid/net"]) + peak.earlier
    closes = ends(interval)
    for (s, t) in cells(model; where = closes)
        @constraint(model.jump, sum_over(power, interval, s, t) <= highest[s, t])
    end

    # Where overstating would pay, a peak above its lower bound must name an interval that reaches it.
    exact = Flags((overstating_pays .| model.problem.rewards_waste) .& (upper .> lower))
    any(exact) || return highest
    sets = _add_binary!(model, "$(name)_set", interval, exact, overstating_pays)
    for (s, t) in cells(model; where = closes .& exact)
        slack = (upper[t] - least[t]) * (1 - sets[s, t])
        @constraint(model.jump, sum_over(power, interval, s, t) + slack >= highest[s, t])
    end
    play = ((upper .- lower) .* closes) * sets
    for (s, t) in cells(model; where = ends(period) .& exact)
        @constraint(model.jump, highest[s, t] <= lower[t] + sum_over(play, period, s, t))
    end
    return highest
end

"The billed peak: at least the period's own, and a share of earlier ones."
function _add_ratchet!(model::Builder, name::String, charge::DemandCharge, peak::Variable)
    (; lower, upper, price), period = charge, charge.peak.period
    billed, chosen = add_period_variable!(model, name, period, lower, upper; price), Linear()
    for (number, floor) in enumerate(charge.floors)
        level, holds = floor.share * at(peak, floor.source), Flags(ends(period) .& (floor.source .>= 0))
        for (s, t) in cells(model; where = holds)
            @constraint(model.jump, billed[s, t] >= level[s, t])
        end
        model.problem.rewards_waste || continue
        sets = _add_binary!(model, "$(name)_set$(number - 1)", period, holds, convert(Flags, false))
        for (s, t) in cells(model; where = holds)
            @constraint(model.jump, billed[s, t] <= level[s, t] + upper[t] * (1 - sets[s, t]))
        end
        chosen += sets
    end
    for (s, t) in cells(model; where = ends(period) .& (upper .> lower) .& model.problem.rewards_waste)
        @constraint(model.jump, billed[s, t] <= lower[t] + (upper[t] - lower[t]) * chosen[s, t])
    end
    return billed
end

"Returns the charge, in the last step of each month."
function _add_energy_tiers!(model::Builder, tiers::EnergyTiers, imported::Linear)
    (; period, lower, upper, price, peak) = tiers
    energy = add_period_variable!(model, "tariff/energy", period, lower, upper; price)
    metered = imported + tiers.earlier
    for (s, t) in cells(model; where = ends(period))
        @constraint(model.jump, sum_over(metered, period, s, t) == energy[s, t])
    end
    scale = convert(Linear, 1.0)
    if !isnothing(peak)
        scale = convert(Linear, _add_peak!(model, "tariff/energy_peak", peak, imported, convert(Floats, 0.0)))
    end
    charged = price * energy
    for (number, tier) in enumerate(tiers.tiers)
        charged += _add_hinge!(model, "tariff/energy_tier$number", period, energy - tier.edge * scale, tier)
    end
    return ends(period) * charged
end

function _add_minimum!(model::Builder, minimum::Minimum, charges::Linear)
    (; period, top_up, grid) = minimum
    (; edge, least, most) = top_up
    bill = add_period_variable!(model, "tariff/bill", period, edge .- most, edge .- least)
    paid = grid.price * model.variables["grid/net"] + grid.surcharge * model.variables["grid/excess"] + charges
    for (s, t) in cells(model; where = ends(period))
        @constraint(model.jump, sum_over(paid, period, s, t) == bill[s, t])
    end
    _add_hinge!(model, "tariff/top_up", period, edge - bill, top_up)
    return
end

"The positive part of `over`. Returns its cost."
function _add_hinge!(model::Builder, name::String, period::Integers, over::Linear, hinge::Hinge)
    (; price, least, most) = hinge
    present, falls = ends(period) .& (most .> 0) .& (price .!= 0), Flags(price .< 0)
    lower = Floats(max.(least, 0.0))
    above = add_period_variable!(model, name, period, lower, most; price, where = present)
    for (s, t) in cells(model; where = present)
        @constraint(model.jump, above[s, t] >= over[s, t])
    end

    # Where overstating would pay, a binary says on which side of the edge the quantity is.
    exact = present .& (falls .| model.problem.rewards_waste)
    either = Flags(exact .& (least .< 0))
    passed = _add_binary!(model, "$(name)_passed", period, either, falls)
    for (s, t) in cells(model; where = either)
        @constraint(model.jump, above[s, t] <= most[t] * passed[s, t])
    end
    for (s, t) in cells(model; where = exact)
        @constraint(model.jump, above[s, t] <= over[s, t] + (lower[t] - least[t]) * (1 - passed[s, t]))
    end
    return price * above
end

"Unless the prices themselves make overstating pay, a search may leave it out at first."
function _add_binary!(model::Builder, name::String, period::Integers, where::Flags, pays::Flags)
    exact_cost = !any(where .& pays)
    return add_period_variable!(model, name, period, 0.0, 1.0; where, integer = true, exact_cost)
end
