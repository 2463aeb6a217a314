# Fixed needs, errors that offers absorb (Damisa et al.), and sufficiency (Sefidgar-Dezfouli et al.).

"The reserve that is held in one direction."
@kwdef struct ReserveSide
    direction::String
    need::Floats
    robust_error::Floats = 0.0
    held::Flags = true
    generator_caps::Vector{Floats}
    generator_prices::Vector{Floats}
    storage_prices::Vector{Floats} = []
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
    sustain_steps::Float64 = 1.0
    sufficiency::Union{Nothing,Sufficiency} = nothing
end

"What each provider holds in one direction, by its key."
const _Offers = OrderedDict{String,Variable}

"Both directions, and the rules that join them."
function add!(model::Builder, reserves::Reserves)
    (; sufficiency) = reserves
    up = _add_side!(model, reserves, reserves.up)
    down = _add_side!(model, reserves, reserves.down)
    reserves.robust && _add_participation!(model, reserves)
    isnothing(sufficiency) || _add_sufficiency!(model, sufficiency, up, down)
    return
end

function _add_side!(model::Builder, reserves::Reserves, side::ReserveSide)
    (; problem), (; direction, held, grid_price) = model, side
    name, offers = "reserve_$direction", _Offers()
    for (unit, cap, price) in zip(each(model, Generator), side.generator_caps, side.generator_prices)
        offer = offers[unit.key] = add_variable!(model, "$(unit.key)/$name", 0.0, cap; price, where = held)
        limit_generator!(model, unit, direction, offer, held)
        cap_generator!(model, unit, offer, cap, held)
    end
    for (store, price) in zip(each(model, Storage), side.storage_prices)
        swing = store.charge.max_power + store.discharge.max_power
        offer = add_variable!(model, "$(store.key)/$name", 0.0, swing; price, where = held)
        offers[store.key] = offer
        limit_storage!(model, store, direction, offer, reserves.sustain_steps * offer, held)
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
        grid = only(each(model, Grid))
        line, where = grid.import_limit .+ grid.export_limit, held .& problem.connected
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
        supply.balancing || continue
        factor = add_variable!(model, "$(supply.key)/participation", 0.0, 1.0)
        most, curtailed = total_width(supply.blocks), model.expressions["$(supply.key)/power"]
        promised = held_reserve(model, supply.key, "down")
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
