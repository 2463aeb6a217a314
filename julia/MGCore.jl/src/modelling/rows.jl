# Rows without an expression for each. JuMP's own macro builds a hash table for every row and every part of
# one, which takes far longer than writing the row.

"""
    @constraint(model, relation)

JuMP's macro, with a short cut for `<=`, `>=`, `==` and `lower <= ... <= upper` between sums and multiples.
Their terms go through one reused buffer to the model's backend. Any other form is left to JuMP.
"""
macro constraint(model, arguments...)
    relation = first(arguments)
    if length(arguments) == 1 && _is_plain(relation)
        parts = relation.args
        if relation.head == :call && length(parts) == 3 && haskey(_SENSES, parts[1])
            difference = _deferred(:($(parts[2]) - $(parts[3])))
            return :(_add_row!($(esc(model)), $difference, $(_SENSES[parts[1]]...)))
        elseif relation.head == :comparison && length(parts) == 5 && parts[2] == parts[4] == :<=
            return :(_add_row!($(esc(model)), $(_deferred(parts[3])), $(esc(parts[1])), $(esc(parts[5]))))
        end
    end
    return esc(Expr(:macrocall, GlobalRef(JuMP, Symbol("@constraint")), __source__, model, arguments...))
end

const _SENSES = Dict(:<= => (-Inf, 0.0), :>= => (0.0, Inf), :(==) => (0.0, 0.0))
const _OPERATIONS = Dict(:+ => :_plus, :- => :_minus, :* => :_times)

"Whether an expression lacks the generators, which JuMP sums in its own way, and `begin` and `end`."
_is_plain(part::Expr) = !(part.head in (:generator, :flatten)) && all(_is_plain_part, part.args)
_is_plain(_) = false
_is_plain_part(part) = part isa Expr ? _is_plain(part) : !(part in (:begin, :end))

"Code for the same expression, in which sums and multiples are noted and not worked out."
function _deferred(part)
    Meta.isexpr(part, :ref) && return :(_at($(esc.(part.args)...)))
    (Meta.isexpr(part, :call) && haskey(_OPERATIONS, part.args[1])) || return esc(part)
    operation, operands = _OPERATIONS[part.args[1]], _deferred.(part.args[2:end])
    length(operands) == 1 && return :($operation(0, $(only(operands))))
    return foldl((left, right) -> :($operation($left, $right)), operands)
end

struct _Sum{Left,Right}
    left::Left
    right::Right
end

struct _Multiple{Part}
    factor::Float64
    part::Part
end

struct _Cell{N}
    linear::Linear
    at::NTuple{N,Int}
end

"For use in a `@constraint`: the sum of a shared variable over some steps."
struct SumOver
    variable::Variable
    steps::UnitRange{Int}
end

_at(linear::Linear, at::Int...) = _Cell(linear, at)
_at(collection, at...) = collection[at...]
_plus(left::Real, right::Real) = left + right
_plus(left, right) = _Sum(left, right)
_minus(left, right) = _plus(left, _times(-1, right))
_times(left::Real, right::Real) = left * right
_times(factor::Real, part) = _Multiple(Float64(factor), part)
_times(part, factor::Real) = _Multiple(Float64(factor), part)

const _Terms = Vector{MOI.ScalarAffineTerm{Float64}}

"Add a multiple of a part's terms to a row, and return that multiple of its constant."
_gather!(::_Terms, factor::Float64, constant::Real) = factor * constant

function _gather!(terms::_Terms, factor::Float64, variable::VariableRef)
    push!(terms, MOI.ScalarAffineTerm(factor, JuMP.index(variable)))
    return 0.0
end

function _gather!(terms::_Terms, factor::Float64, sum::_Sum)
    return _gather!(terms, factor, sum.left) + _gather!(terms, factor, sum.right)
end

function _gather!(terms::_Terms, factor::Float64, multiple::_Multiple)
    return _gather!(terms, factor * multiple.factor, multiple.part)
end

function _gather!(terms::_Terms, factor::Float64, (; linear, at)::_Cell)
    for (weight, variable) in linear.terms
        _gather!(terms, factor * weight[at...], variable[at...])
    end
    return factor * linear.constant[at...]
end

function _gather!(terms::_Terms, factor::Float64, (; variable, steps)::SumOver)
    foreach(t -> _gather!(terms, factor, variable[t]), steps)
    return 0.0
end

function _gather!(terms::_Terms, factor::Float64, expression::AffExpr)
    for (coefficient, variable) in JuMP.linear_terms(expression)
        _gather!(terms, factor * coefficient, variable)
    end
    return factor * JuMP.constant(expression)
end

function _add_row!(jump::JuMP.Model, body, lower::Real, upper::Real)
    matrix = JuMP.backend(jump)::_Matrix
    constant = _gather!(empty!(matrix.row.terms), 1.0, body)
    MOI.add_constraint(matrix, matrix.row, MOI.Interval(_less(lower, constant), _less(upper, constant)))
    return
end

# A side without a limit has none, even beside an infinite constant.
_less(limit::Real, constant::Float64) = isinf(limit) ? Float64(limit) : limit - constant
