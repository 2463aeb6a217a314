# Fixed needs, errors that offers absorb (Damisa et al.), and sufficiency (Sefidgar-Dezfouli et al.).

"The reserve that is held in one direction."
@kwdef struct ReserveSide
    holding::Holding
    need::Floats
    robust_error::Floats = 0.0
    most_from_grid::Floats = 0.0
    grid_price::Union{Nothing,Floats} = nothing
end

"A margin for normal errors, to be held on top of each event."
@kwdef struct Sufficiency
    margin::Floats
    events::Vector{String}
    shortfall_price::Union{Nothing,Floats}
    most_shortfall::Float64
end

"The case's `reserves`."
@kwdef struct Reserves <: Component
    key::String = "reserves"
    up::ReserveSide
    down::ReserveSide
    robust::Bool = false
    sufficiency::Union{Nothing,Sufficiency} = nothing
end

"What each provider holds in one direction, by its key."
const _Offers = OrderedDict{String,Variable}

"Both directions, and the rules that join them."
function add!(model::Builder, reserves::Reserves)
    (; sufficiency) = reserves
    up = _add_side!(model, reserves.up)
    down = _add_side!(model, reserves.down)
    reserves.robust && _add_participation!(model, reserves)
    isnothing(sufficiency) || _add_sufficiency!(model, sufficiency, up, down)
    return
end

function _add_side!(model::Builder, side::ReserveSide)
    (; problem), (; holding, grid_price) = model, side
    (; direction, held) = holding
    add_holding!(model, holding)
    name, offers = "reserve_$direction", _Offers()
    for offer in holding.offers
        offers[offer.provider] = model.variables[offer.variable]
    end
    for supply in each(model, Supply)
        supply.reserve_down && direction == "down" || continue
        most, curtailed = total_width(supply.blocks), model.expressions["$(supply.key)/power"]
        offer = offers[supply.key] = add_variable!(model, "$(supply.key)/$name", 0.0, most; where = held)
        for (s, t) in cells(model; where = held)
            @constraint(model.jump, offer[s, t] <= curtailed[s, t])
        end
    end
    if !isnothing(grid_price)
        line, where = side.most_from_grid, held .& problem.connected
        offer = offers["grid"] = add_variable!(model, "grid/$name", 0.0, line; price = grid_price, where)
        room = line_room(model; importing = direction == "up")
        for (s, t) in cells(model; where)
            @constraint(model.jump, offer[s, t] <= room[s, t])
        end
    end
    meet_need!(model, total(values(offers)), side.need)
    return offers
end

# Factors are never negative, so the two extreme errors stand for all: the paper's (54).
function _add_participation!(model::Builder, reserves::Reserves)
    factors, up_error, down_error = Linear(), reserves.up.robust_error, reserves.down.robust_error
    for supply in each(model, Supply)
        most = supply.stated_width
        isnothing(most) && continue
        factor = add_variable!(model, "$(supply.key)/participation", 0.0, 1.0)
        curtailed = model.expressions["$(supply.key)/power"]
        promised::Linear = get(Linear, model.variables, "$(supply.key)/reserve_down")
        for (s, t) in cells(model)
            @constraint(model.jump, most[s, t] - curtailed[s, t] >= up_error[s, t] * factor[s, t])
        end
        for (s, t) in cells(model)
            @constraint(model.jump, curtailed[s, t] - promised[s, t] >= down_error[s, t] * factor[s, t])
        end
        factors += factor
    end
    for (s, t) in cells(model; shared = is_shared(factors))
        @constraint(model.jump, factors[s, t] == 1)
    end
    return
end

function _add_sufficiency!(model::Builder, sufficiency::Sufficiency, up::_Offers, down::_Offers)
    (; margin, shortfall_price, most_shortfall) = sufficiency
    events = Tuple{String,Linear}[]
    "forecast" in sufficiency.events && push!(events, ("forecast", Linear()))
    if "generator_outage" in sufficiency.events
        append!(events, [(unit.key, model.injections[unit.name]) for unit in each(model, Generator)])
    end
    "islanding" in sufficiency.events && push!(events, ("grid", model.injections["grid"]))
    for (key, lost) in events, (direction, offers, sign) in (("up", up, 1.0), ("down", down, -1.0))
        remaining = total(offer for (provider, offer) in offers if provider != key)
        if !isnothing(shortfall_price)
            name = "$key/shortfall_$direction"
            remaining += add_variable!(model, name, 0.0, most_shortfall; penalty = shortfall_price)
        end
        for (s, t) in cells(model; shared = is_shared(remaining + lost + margin))
            @constraint(model.jump, remaining[s, t] >= margin[s, t] + sign * lost[s, t])
        end
    end
    return
end
