# Starts and minimum up times, which generators, storage modes and flexible loads share.

"The starts in the latest so many steps, step `t` included, for use in a `@constraint`."
recent(start::Variable, t::Int, steps::Int) = SumOver(start, max(t - steps + 1, 1):t)

"Switching on is a start, and a start keeps it on for so many steps (Rajan and Takriti, 2005)."
function add_minimum_up_time!(model::Builder, on::Expression, start::Variable, run_steps::Int, initial_on = false)
    was_on = before(on, 1, initial_on)
    for t in steps(model)
        @constraint(model.jump, start[t] >= on[t] - was_on[t])
    end
    for t in steps(model)
        @constraint(model.jump, recent(start, t, run_steps) <= on[t])
    end
    return
end
