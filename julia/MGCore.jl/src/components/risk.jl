"The CVaR's share of the objective, and its cap."
@kwdef struct Risk <: Component
    key::String = "risk"
    alpha::Float64
    weight::Float64
    max_ratio::Union{Nothing,Float64} = nothing
end

"CVaR is the least of threshold + the mean excess over the threshold / (1 − alpha): Rockafellar and Uryasev."
function add!(model::Builder, risk::Risk)
    (; alpha, weight, max_ratio) = risk
    probability = model.problem.probability[:, 1]
    tail = probability ./ (1 - alpha)
    cost = [add_column!(model, -Inf, Inf) for _ in probability]
    excess = [add_column!(model, 0.0, Inf; cost = weight * share) for share in tail]
    threshold = add_column!(model, -Inf, Inf; cost = weight)
    for s in eachindex(cost)
        @constraint(model.jump, _money_spent(model, s) == cost[s])
    end
    for s in eachindex(cost)
        @constraint(model.jump, excess[s] >= cost[s] - threshold)
    end
    if !isnothing(max_ratio)
        cvar, mean = threshold + _weighted(tail, excess), _weighted(probability, cost)
        @constraint(model.jump, cvar <= max_ratio * mean)
    end
    return
end

function _money_spent(model::Builder, s::Int)
    spent = AffExpr()
    for variable in map(once, collect(values(model.variables))), t in 1:model.problem.steps
        column = variable.columns[s, t]
        column == _ABSENT || add_to_expression!(spent, model.money[column+1], variable[s, t])
    end
    return spent
end

function _weighted(weights::Vector{Float64}, variables::Vector{VariableRef})
    weighted = AffExpr()
    foreach((weight, variable) -> add_to_expression!(weighted, weight, variable), weights, variables)
    return weighted
end
