"A net import whose cost is `price` × net import + `surcharge` × what it exceeds `kink` by."
@kwdef struct Grid <: Component
    key::String = "grid"
    lower::Floats
    upper::Floats
    import_limit::Floats
    export_limit::Floats
    kink::Floats
    price::Floats
    surcharge::Floats
    most_above::Floats
    most_below::Floats
    day_ahead::Bool
end

"Limits on the change of the net import from the step before."
@kwdef struct Feeder <: Component
    key::String = "feeder"
    least_change::Floats
    most_change::Floats
    binds::Flags
end

"The net import and its cost."
function add!(model::Builder, grid::Grid)
    (; connected, rewards_waste) = model.problem
    (; kink, surcharge, most_above, most_below) = grid
    net = add_variable!(model, "grid/net", grid.lower .* connected, grid.upper .* connected; grid.price)
    inject!(model, "grid", net)
    if grid.day_ahead
        plan = add_variable!(model, "grid/plan", grid.lower, grid.upper; shared = true)
        for (s, t) in cells(model; where = connected)
            @constraint(model.jump, net[s, t] == plan[t])
        end
    end

    kinked = connected .& (surcharge .!= 0) .& (most_above .> 0)
    excess = add_variable!(model, "grid/excess", 0.0, most_above; price = surcharge, where = kinked)
    for (s, t) in cells(model; where = kinked)
        @constraint(model.jump, excess[s, t] >= net[s, t] - kink[t])
    end
    # Where overstating the excess would pay, a binary keeps the exchange on one side of the kink.
    for (name, exact_cost, where) in (
        ("grid/side", false, kinked .& (surcharge .< 0)),
        ("grid/exact_side", true, kinked .& (surcharge .> 0) .& rewards_waste),
    )
        above = add_variable!(model, name, 0.0, 1.0; integer = true, exact_cost, where)
        for (s, t) in cells(model; where)
            @constraint(model.jump, excess[s, t] <= most_above[t] * above[s, t])
        end
        for (s, t) in cells(model; where)
            @constraint(model.jump, excess[s, t] <= net[s, t] - kink[t] + most_below[t] * (1 - above[s, t]))
        end
    end
    return
end

"The limit on the feeder's ramp. Under `day_ahead` it binds the plan."
function add!(model::Builder, feeder::Feeder)
    shared = only(each(model, Grid)).day_ahead
    exchange = model.variables[shared ? "grid/plan" : "grid/net"]
    change = exchange - before(exchange)
    for (s, t) in cells(model; where = feeder.binds, shared)
        @constraint(model.jump, change[s, t] >= feeder.least_change[s, t])
    end
    for (s, t) in cells(model; where = feeder.binds, shared)
        @constraint(model.jump, change[s, t] <= feeder.most_change[s, t])
    end
    return
end
