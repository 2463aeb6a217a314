# Variables and constraints that span a period. `period[t]` numbers the period of each step, or is -1.

"Whether each step is the last of a period."
function ends(period::Integers)
    horizon = size(period, 2)
    return Flags([period[t] >= 0 && (t == horizon || period[t+1] != period[t]) for _ in 1:1, t in 1:horizon])
end

"For each step, the last step of its period, counted from 0. A step in no period gets itself."
function _last_steps(period::Integers)
    closing, found = ends(period), zeros(Int, size(period))
    for t in size(period, 2):-1:1
        found[t] = closing[t] || period[t] < 0 ? t - 1 : found[t+1]
    end
    return Integers(found)
end

"In each step, the value in the step that `steps` names there, counted from 0. It is zero where that is -1."
function at(variable::Variable, steps::Integers)
    scenarios, horizon = axes(variable.columns, 1), axes(steps, 2)
    columns = [steps[t] < 0 ? _ABSENT : variable.columns[s, steps[t]+1] for s in scenarios, t in horizon]
    return Variable(variable.jump, Series{Int32}(columns))
end

"The variable with each of its columns in that column's last step alone, for adding up money."
function once(variable::Variable)
    (; columns) = variable
    scenarios, horizon = size(columns)
    repeats(s, t) = t < horizon && columns[s, t+1] == columns[s, t]
    kept = [repeats(s, t) ? _ABSENT : columns[s, t] for s in 1:scenarios, t in 1:horizon]
    return Variable(variable.jump, Series{Int32}(kept))
end

"""
    add_period_variable!(model, name, period, lower, upper; where, terms...)

A variable with one column for each period, which all of the period's steps read. It takes the keywords of
`add_variable!`. Every argument is read in the period's last step, and the price is paid once.
"""
function add_period_variable!(
    model::Builder,
    name::String,
    period::Integers,
    lower::Numbers,
    upper::Numbers;
    where::Numbers = true,
    terms...,
)
    variable = add_variable!(model, name, lower, upper; where = ends(period) .& where, terms...)
    return model.variables[name] = at(variable, _last_steps(period))
end

"""
    sum_over(expression, period, s, t)

JuMP's expression for the sum over the period that ends in step `t`, in scenario `s`. What must count once,
such as a period's variable, is multiplied by `ends(period)`, or added outside the sum.
"""
function sum_over(expression::Expression, period::Integers, s::Int, t::Int)
    linear, summed, first = convert(Linear, expression), AffExpr(), t
    while first > 1 && period[first-1] == period[t]
        first -= 1
    end
    for step in first:t
        add_to_expression!(summed, linear[s, step])
    end
    return summed
end
