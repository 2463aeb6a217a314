"An open size: a variable that all steps and scenarios share, and its cost over the horizon."
@kwdef struct Size
    variable::String
    lower::Float64 = 0.0
    upper::Float64
    binary::Bool = false
    step::Float64 = 0.0
    price::Float64
    build_price::Float64 = 0.0
end

"A size at its cost, in whole modules if it has a step, and zero unless its build cost is paid."
function add_size!(model::Builder, open::Size)
    (; variable, lower, upper, step), t = open, model.problem.steps
    horizon = Integers(zeros(Int, 1, t))
    add(name, least::Float64, most::Float64, price::Float64, integer::Bool) =
        add_period_variable!(model, name, horizon, least, most; price, shared = true, integer)
    chosen = add(variable, lower, upper, open.price, open.binary)
    if step > 0
        modules = add("$(variable)_modules", round(lower / step), round(upper / step), 0.0, true)
        @constraint(model.jump, chosen[t] == step * modules[t])
    end
    if open.build_price > 0
        built = add("$(variable)_built", Float64(lower > 0), 1.0, open.build_price, true)
        @constraint(model.jump, chosen[t] <= upper * built[t])
    end
    return chosen
end

"A size as a share of the greatest. Equipment that has no open size is whole."
function share_of(model::Builder, open::Union{Nothing,Size})::Linear
    (isnothing(open) || open.upper == 0) && return 1.0
    return (1 / open.upper) * model.variables[open.variable]
end
