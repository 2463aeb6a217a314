# The textbook unit commitment of a campus in plain JuMP, for the data of `building.plain_data`:
# `julia jump_peer.jl DATA.toml SOLVE`. It is written as JuMP's tutorials teach, with `Model(HiGHS.Optimizer)`
# and a macro for each family of constraints, in functions whose arguments have concrete types.

using JuMP
import HiGHS, TOML

"A power that is zero or within its limits, with minimum up and down times. It begins off."
function committed(model, T, low, high, up, down)
    power = @variable(model, [1:T], lower_bound = 0, upper_bound = high)
    on = @variable(model, [1:T], Bin)
    start = @variable(model, [1:T], lower_bound = 0, upper_bound = 1)
    stop = @variable(model, [1:T], lower_bound = 0, upper_bound = 1)
    @constraints(model, begin
        [t in 1:T], power[t] <= high * on[t]
        [t in 1:T], power[t] >= low * on[t]
        on[1] == start[1] - stop[1]
        [t in 2:T], on[t] - on[t-1] == start[t] - stop[t]
        [t in 1:T], sum(start[s] for s in max(1, t - up + 1):t) <= on[t]
        [t in 1:T], sum(stop[s] for s in max(1, t - down + 1):t) <= 1 - on[t]
    end)
    return (; power, on, start, stop, low, high)
end

committed(model, T, part) = committed(model, T, part["min"], part["max"], part["up"], get(part, "down", 1))

function add_ramps(model, T, unit, ramp)
    (; power, on, start, stop) = unit
    edge = max(ramp, unit.low)
    @constraint(model, [t in 2:T], power[t] - power[t-1] <= ramp * on[t-1] + edge * start[t])
    @constraint(model, [t in 2:T], power[t-1] - power[t] <= ramp * on[t] + edge * stop[t])
end

function add_state_of_charge(model, T, charge, discharge, capacity, gain, loss)
    energy = @variable(model, [0:T], lower_bound = 0, upper_bound = capacity)
    fix(energy[0], capacity / 2; force = true)
    set_lower_bound(energy[T], capacity / 2)
    @constraint(model, [t in 1:T],
        energy[t] == energy[t-1] + gain * charge.power[t] - loss * discharge.power[t])
    @constraint(model, [t in 1:T], charge.on[t] + discharge.on[t] <= 1)
end

function add_windows(model, load, window, energy, hours)
    steps = Dict{Int,Vector{Int}}()
    for (t, number) in enumerate(window)
        push!(get!(steps, number, Int[]), t)
    end
    @constraint(model, [t in pop!(steps, -1, Int[])], load.on[t] <= 0)
    for inside in values(steps)
        fits = hours * load.high * length(inside)
        @constraint(model, hours * sum(load.power[t] for t in inside) == min(energy, fits))
    end
end

function add_site(model, T, hours, series, units, costs, start_costs, givers, takers)
    @variable(model, -series["export_limit"][t] <= grid[t in 1:T] <= series["import_limit"][t])
    @variable(model, series["least_renewable"][t] <= renewable[t in 1:T] <= series["most_renewable"][t])
    @constraint(model, [t in 1:T],
        grid[t] + renewable[t] + sum(p[t] for p in givers) - sum(p[t] for p in takers) == series["demand"][t])
    @constraint(model, [t in 1:T], sum(u.high * u.on[t] - u.power[t] for u in units) >= series["reserve"][t])
    @objective(model, Min, sum(hours * series["price"][t] * grid[t] for t in 1:T) + sum(
        hours * costs[i][t] * u.power[t] + start_costs[i] * u.start[t] for (i, u) in enumerate(units), t in 1:T))
end

function build(data)
    model, T, hours = Model(HiGHS.Optimizer), length(data["price"]), data["hours"]
    set_silent(model)
    units = [committed(model, T, unit) for unit in data["units"]]
    givers, takers = [unit.power for unit in units], Vector{VariableRef}[]
    for (unit, part) in zip(units, data["units"])
        add_ramps(model, T, unit, part["ramp"])
    end
    for store in data["stores"]
        charge, discharge = committed(model, T, store["charge"]), committed(model, T, store["discharge"])
        gain, loss = hours * store["charge"]["efficiency"], hours / store["discharge"]["efficiency"]
        add_state_of_charge(model, T, charge, discharge, store["capacity"], gain, loss)
        push!(givers, discharge.power)
        push!(takers, charge.power)
    end
    for part in data["flexible"]
        load = committed(model, T, part)
        add_windows(model, load, part["window"], part["energy"], hours)
        push!(takers, load.power)
    end
    series = Dict(key => value for (key, value) in data if value isa Vector{Float64})
    costs, start_costs = ([unit[key] for unit in data["units"]] for key in ("cost", "start_cost"))
    add_site(model, T, hours, series, units, costs, start_costs, givers, takers)
    # This is the copy into HiGHS that `optimize!` would begin with.
    loading = @elapsed MOI.Utilities.attach_optimizer(model)
    return model, loading
end

function main(file, solve)
    data = TOML.parsefile(file)
    # Called indirectly, so that the first time includes compiling.
    first_seconds = @elapsed Base.invokelatest(build, data)
    GC.gc()
    seconds = @elapsed model, loading = Base.invokelatest(build, data)
    found = Dict("seconds" => seconds, "first" => first_seconds, "loading" => loading)
    if solve == "true"
        set_attribute(model, "mip_rel_gap", 0.0)
        optimize!(model)
        assert_is_solved_and_feasible(model)
        found["objective"] = objective_value(model)
    end
    println("\n{", join(("\"$key\": $value" for (key, value) in found), ", "), "}")
end

main(ARGS...)
