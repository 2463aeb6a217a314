# What generators and storage can offer, to `reserves` and to `ramping`.

"An offer fits between the output and the unit's limit."
function limit_generator!(model::Builder, unit::Generator, direction::String, offer::Expression, where::Flags)
    on, above = model.variables["$(unit.key)/on"], model.expressions["$(unit.key)/above"]
    room = direction == "up" ? unit.span * on - above : above
    for (s, t) in cells(model; where)
        @constraint(model.jump, offer[s, t] <= room[s, t])
    end
    return
end

"An offer is at most a cap, and only from a running unit."
function cap_generator!(model::Builder, unit::Generator, offer::Expression, cap::Floats, where::Flags)
    on = model.variables["$(unit.key)/on"]
    for (s, t) in cells(model; where = where .& (cap .< unit.span))
        @constraint(model.jump, offer[s, t] <= cap[s, t] * on[t])
    end
    return
end

"An offer fits the store's power, and `sustained`, its sum over the steps that it must last, its energy."
function limit_storage!(
    model::Builder,
    store::Storage,
    direction::String,
    offer::Expression,
    sustained::Linear,
    where::Flags,
)
    net, energy = model.injections[store.name], model.variables["$(store.key)/energy"]
    if direction == "up"
        power, spare, mode = store.discharge.max_power - net, energy - store.min_energy, store.discharge
    else
        power, spare, mode = net + store.charge.max_power, store.max_energy - energy, store.charge
    end
    for (s, t) in cells(model; where)
        @constraint(model.jump, offer[s, t] <= power[s, t])
    end
    for (s, t) in cells(model; where)
        @constraint(model.jump, mode.energy_per_power * sustained[s, t] <= spare[s, t])
    end
    return
end

"How much more the line can import, or export."
function line_room(model::Builder; importing::Bool)
    grid, net = only(each(model, Grid)), model.variables["grid/net"]
    return importing ? grid.import_limit - net : net + grid.export_limit
end

"What a provider holds under `reserves`, which is nothing without that section."
function held_reserve(model::Builder, key::String, direction::String)::Linear
    return get(Linear, model.variables, "$key/reserve_$direction")
end

"The providers together offer at least the need."
function meet_need!(model::Builder, offered::Linear, need::Floats)
    for (s, t) in cells(model; where = need .> 0, shared = is_shared(offered) && is_shared(need))
        @constraint(model.jump, offered[s, t] >= need[s, t])
    end
    return
end
