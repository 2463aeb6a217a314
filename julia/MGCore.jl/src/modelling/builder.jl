"The model as it grows. Each component adds its variables, its constraints and the power that it gives."
@kwdef struct Builder{Problem}
    problem::Problem
    jump::JuMP.Model
    program::Program
    "What the objective has beyond each column's own cost."
    objective::AffExpr = AffExpr()
    "The power that each component gives, by name."
    injections::OrderedDict{String,Linear} = OrderedDict{String,Linear}()
    "Sums that later components may use, such as `generator0/above`."
    expressions::Dict{String,Linear} = Dict{String,Linear}()
    variables::OrderedDict{String,Variable} = OrderedDict{String,Variable}()
    money::Vector{Float64} = Float64[]
    exact_cost::Vector{Bool} = Bool[]
end

function Builder(problem)
    matrix = _Matrix()
    jump = JuMP.direct_model(matrix)
    MOI.add_variable(matrix)  # The matrix takes the first variable for `_ABSENT`.
    return Builder(; problem, jump, matrix.program)
end

"""
    cells(model; where = true, shared = false)

The pairs `(s, t)` of scenario and step in which `where` holds. If `shared`, one scenario stands for all.
"""
cells(model::Builder; where = true, shared::Bool = false) = _cells(model, convert(Flags, where), shared)

"The steps in which `where` holds, for a constraint on shared decisions alone."
steps(model::Builder; where = true) = last.(cells(model; where, shared = true))

_scenarios(model::Builder, shared::Bool) = shared ? 1 : length(model.problem.probability)

function _cells(model::Builder, where::Flags, shared::Bool)
    found = sizehint!(Tuple{Int,Int}[], _scenarios(model, shared) * model.problem.steps)
    for s in 1:_scenarios(model, shared), t in 1:model.problem.steps
        where[s, t] && push!(found, (s, t))
    end
    return found
end

"""
    add_variable!(model, name, lower, upper; price, penalty, shared, integer, exact_cost, where)

A variable in each step and, unless shared, each scenario. It is zero outside `where`.
A `price` is money. A `penalty` counts in the objective alone.
"""
function add_variable!(
    model::Builder,
    name::String,
    lower::Numbers,
    upper::Numbers;
    price::Numbers = 0.0,
    penalty::Numbers = 0.0,
    shared::Bool = false,
    integer::Bool = false,
    exact_cost::Bool = false,
    where::Numbers = true,
)
    column = _Column(lower, upper, price, penalty, shared, integer, exact_cost, where)
    return model.variables[name] = _add_columns!(model, column)
end

# One type for all callers, so that the loop below is compiled once.
struct _Column
    lower::Floats
    upper::Floats
    price::Floats
    penalty::Floats
    shared::Bool
    integer::Bool
    exact_cost::Bool
    where::Flags
end

function _add_columns!(model::Builder, column::_Column)
    (; probability, mean_share) = model.problem
    (; lower, upper, price, penalty, shared, integer, exact_cost, where) = column
    columns = fill(_ABSENT, _scenarios(model, shared), model.problem.steps)
    for (s, t) in _cells(model, where, shared)
        money, chance = price[s, t], shared ? 1.0 : probability[s, 1]
        cost = chance * (mean_share * money + penalty[s, t])
        variable = add_column!(model, lower[s, t], upper[s, t]; cost, money, integer, exact_cost)
        columns[s, t] = _column(JuMP.index(variable))
    end
    return Variable(model.jump, Series(columns))
end

"A single variable, with its `cost` in the objective."
function add_column!(
    model::Builder,
    lower::Float64,
    upper::Float64;
    cost::Float64 = 0.0,
    money::Float64 = 0.0,
    integer::Bool = false,
    exact_cost::Bool = false,
)
    matrix = JuMP.backend(model.jump)::_Matrix
    index = MOI.add_variable(matrix)
    MOI.add_constraint(matrix, index, MOI.GreaterThan(lower))
    MOI.add_constraint(matrix, index, MOI.LessThan(upper))
    integer && MOI.add_constraint(matrix, index, MOI.Integer())
    model.program.cost[end] = cost
    push!(model.money, money)
    push!(model.exact_cost, exact_cost)
    return VariableRef(model.jump, index)
end

"Count some power towards what a component gives."
function inject!(model::Builder, name::String, power::Union{Expression,Numbers})
    model.injections[name] = get(Linear, model.injections, name) + power
    return
end
