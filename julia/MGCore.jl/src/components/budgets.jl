"A variable or a named sum that counts towards a budget."
@kwdef struct BudgetPart
    expression::String
    weight::Floats
end

"A limit on a weighted sum over each period."
@kwdef struct Budget <: Component
    key::String
    period::Integers
    allowance::Floats
    parts::Vector{BudgetPart} = []
    meter::Union{Nothing,Meter} = nothing
    import_weight::Floats = 0.0
end

"One row for each period. The allowance is a fixed column, whose reduced cost is the budget's price."
function add!(model::Builder, budget::Budget)
    (; key, period, meter), allowed = budget, budget.allowance
    allowance = add_variable!(model, "$key/allowance", allowed, allowed; shared = true, where = ends(period))
    use = Linear()
    for (; expression, weight) in budget.parts
        use += weight * get(() -> model.expressions[expression], model.variables, expression)
    end
    isnothing(meter) || (use += budget.import_weight * add_import!(model, key, meter))
    for (s, t) in cells(model; where = ends(period), shared = is_shared(use))
        @constraint(model.jump, sum_over(use, period, s, t) <= allowance[t])
    end
    return
end
