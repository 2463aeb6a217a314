"A decision in each scenario and step. `variable[s, t]` is JuMP's variable, or `variable[t]` if it is shared."
struct Variable
    jump::JuMP.Model
    columns::Series{Int32}
end

Base.getindex(variable::Variable, at::Int...) = VariableRef(variable.jump, _index(variable.columns[at...]))

const _Term = Tuple{Floats,Variable}

"""
A sum of variables over the whole horizon. `linear[s, t]` is JuMP's expression in one scenario and step.

It is written out only when read, since stored expressions for ten years would take gigabytes.
"""
struct Linear
    terms::Vector{_Term}
    constant::Floats
end

const Expression = Union{Variable,Linear}

Linear() = Linear(_Term[], 0.0)
Base.convert(::Type{Linear}, variable::Variable) = Linear([(convert(Floats, 1.0), variable)], 0.0)
Base.convert(::Type{Linear}, constant::Numbers) = Linear(_Term[], constant)

function Base.getindex(linear::Linear, at::Int...)
    expression = AffExpr(linear.constant[at...])
    for (weight, variable) in linear.terms
        add_to_expression!(expression, weight[at...], variable[at...])
    end
    return expression
end

function Base.:+(left::Expression, right::Union{Expression,Numbers})
    a, b = convert(Linear, left), convert(Linear, right)
    return Linear([a.terms; b.terms], a.constant .+ b.constant)
end

function Base.:*(factor::Numbers, expression::Expression)
    scale, (; terms, constant) = convert(Floats, factor), convert(Linear, expression)
    scaled = [(convert(Floats, scale .* weight), variable) for (weight, variable) in terms]
    return Linear(scaled, scale .* constant)
end

Base.:-(left::Expression, right::Union{Expression,Numbers}) = left + -1.0 * right
Base.:-(left::Numbers, right::Expression) = -1.0 * right + left

"The sum of any number of expressions."
total(parts) = foldl(+, parts; init = Linear())::Linear

is_shared(variable::Variable) = is_shared(variable.columns)
is_shared(linear::Linear) = is_shared(linear.constant) && all(term -> all(is_shared, term), linear.terms)

"The value so many steps earlier. Outside the horizon it is zero."
before(variable::Variable, steps::Int = 1) = Variable(variable.jump, _shift(variable.columns, steps, _ABSENT))

"The value so many steps earlier, which is `outside` beyond the horizon."
function before(expression::Expression, steps::Int, outside::Real)
    (; terms, constant) = convert(Linear, expression)
    horizon = maximum(term -> size(term[2].columns, 2), terms; init = size(constant, 2))
    shifted = map(terms) do (weight, variable)
        return size(weight, 2) == 1 ? weight : _shift(weight, steps, 0.0), before(variable, steps)
    end
    return Linear(shifted, _shift(constant, steps, Float64(outside), horizon))
end

before(linear::Linear, steps::Int = 1) = before(linear, steps, 0.0)

"The value so many steps later, which is zero beyond the horizon."
after(expression::Expression, steps::Int = 1) = before(expression, -steps)

function _shift(series::Series{T}, steps::Int, outside::T, horizon::Int = size(series, 2)) where {T}
    scenarios, sources = axes(series, 1), (1:horizon) .- steps
    return Series{T}([1 <= t <= horizon ? series[s, t] : outside for s in scenarios, t in sources])
end
