# Ramping that is held for the utility: equation (28) of Majzoobi and Khodaei, or what can be delivered.

"An implied rule: the weights of the running generators add up to at least `need`."
@kwdef struct Cover
    weights::Vector{Floats}
    need::Floats
end

"The ramping that is held in one direction."
@kwdef struct RampingSide
    direction::String
    need::Floats
    generator_caps::Vector{Floats}
    shared_caps::Vector{Floats} = generator_caps
    covers::Vector{Cover} = []
end

"The case's `ramping`."
@kwdef struct Ramping <: Component
    key::String = "ramping"
    sides::Vector{RampingSide}
    deliverable::Bool = false
    sustain_steps::Float64 = 1.0
end

"Each limit covers what is held under `reserves` too, so nothing is promised twice."
function add!(model::Builder, ramping::Ramping)
    foreach(side -> _add_side!(model, ramping, side), ramping.sides)
    return
end

function _add_side!(model::Builder, ramping::Ramping, side::RampingSide)
    (; connected), (; direction, need) = model.problem, side
    generators, storage, reserves = each(model, Generator), each(model, Storage), each(model, Reserves)
    held, offers = convert(Flags, need .> 0), Linear()
    for (unit, cap, shared_cap) in zip(generators, side.generator_caps, side.shared_caps)
        offer = add_variable!(model, "$(unit.key)/ramping_$direction", 0.0, cap; where = held)
        promised = offer + held_reserve(model, unit.key, direction)
        limit_generator!(model, unit, direction, promised, held)
        cap_generator!(model, unit, offer, cap, held)
        isempty(reserves) || cap_generator!(model, unit, promised, shared_cap, held)
        offers += offer
    end
    if ramping.deliverable
        for store in storage
            offer = add_variable!(model, "$(store.key)/ramping_$direction", 0.0, need; where = held)
            reserve = held_reserve(model, store.key, direction)
            sustained = ramping.sustain_steps * offer
            isempty(reserves) || (sustained += only(reserves).sustain_steps * reserve)
            limit_storage!(model, store, direction, offer + reserve, sustained, held)
            offers += offer
        end
        # Ramping up exports more, as the grid's downward reserve does.
        taken = held_reserve(model, "grid", direction == "up" ? "down" : "up")
        room = line_room(model; importing = direction == "down") - taken
        for (s, t) in cells(model; where = held .& connected)
            @constraint(model.jump, room[s, t] >= need[t])
        end
    end

    meet_need!(model, offers, need)
    running = [model.variables["$(unit.key)/on"] for unit in generators]
    for cover in side.covers
        meet_need!(model, total(weight * on for (weight, on) in zip(cover.weights, running)), cover.need)
    end
    return
end
