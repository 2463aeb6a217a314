"Where the import, which is the net import if that is positive, comes from in each metered step."
@kwdef struct Meter
    least::Floats
    most::Floats
    from_net::Flags
    from_excess::Flags
    own::Flags
    overstating_pays::Flags
end

"The import in the metered steps. It has a variable only where the grid has none that will do."
function add_import!(model::Builder, key::String, meter::Meter)
    (; connected, rewards_waste) = model.problem
    (; least, most, overstating_pays) = meter
    net, own = model.variables["grid/net"], connected .& meter.own
    variable = add_variable!(model, "$key/import", 0.0, most; where = own)
    for (s, t) in cells(model; where = own)
        @constraint(model.jump, variable[s, t] >= net[s, t])
    end
    imported = variable + meter.from_excess * model.variables["grid/excess"]

    where, exact_cost = connected .& (overstating_pays .| (meter.own .& rewards_waste)), !any(overstating_pays)
    importing = add_variable!(model, "$key/importing", 0.0, 1.0; integer = true, exact_cost, where)
    for (s, t) in cells(model; where)
        @constraint(model.jump, imported[s, t] <= most[t] * importing[s, t])
    end
    for (s, t) in cells(model; where)
        @constraint(model.jump, imported[s, t] <= net[s, t] - least[t] * (1 - importing[s, t]))
    end
    return imported + meter.from_net * net
end
