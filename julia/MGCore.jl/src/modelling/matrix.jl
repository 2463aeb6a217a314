"""
A JuMP backend that appends each variable and constraint to a `Program` as it comes.

JuMP's default keeps an object for every constraint, grouped by kind. This keeps the rows in the
order in which they are written, in a tenth of the memory.

The first variable is `_ABSENT`. It stands for zero wherever a variable does not exist, and has no column.
"""
@kwdef mutable struct _Matrix <: MOI.ModelLike
    const program::Program = Program()
    "The buffer in which `@constraint` gathers a row."
    const row::MOI.ScalarAffineFunction{Float64} = zero(MOI.ScalarAffineFunction{Float64})
    has_absent::Bool = false
end

const _ABSENT = Int32(-1)
const _NEGLIGIBLE = 1e-12
const _Affine = MOI.ScalarAffineFunction{Float64}
const _Limits =
    Union{MOI.LessThan{Float64},MOI.GreaterThan{Float64},MOI.EqualTo{Float64},MOI.Interval{Float64}}

_column(index::MOI.VariableIndex) = Int32(index.value - 2)
_index(column::Integer) = MOI.VariableIndex(column + 2)

MOI.is_empty(matrix::_Matrix) = !matrix.has_absent

function MOI.add_variable(matrix::_Matrix)
    (; cost, lower, upper, integer) = matrix.program
    if matrix.has_absent
        push!(cost, 0.0)
        push!(lower, -Inf)
        push!(upper, Inf)
        push!(integer, false)
    end
    matrix.has_absent = true
    return _index(length(cost) - 1)
end

function MOI.add_constraint(matrix::_Matrix, variable::MOI.VariableIndex, set::MOI.AbstractScalarSet)
    _restrict!(matrix.program, _column(variable) + 1, set)
    return MOI.ConstraintIndex{MOI.VariableIndex,typeof(set)}(variable.value)
end

_restrict!(program::Program, position::Int, set::MOI.GreaterThan) = program.lower[position] = set.lower
_restrict!(program::Program, position::Int, set::MOI.LessThan) = program.upper[position] = set.upper
_restrict!(program::Program, position::Int, ::MOI.Integer) = program.integer[position] = true

MOI.supports_constraint(::_Matrix, ::Type{_Affine}, ::Type{<:_Limits}) = true

function MOI.add_constraint(matrix::_Matrix, row::_Affine, set::_Limits)
    (; program) = matrix
    terms = _sort_by_column!(row.terms)
    coefficient = 0.0
    for (position, term) in enumerate(terms)
        coefficient += term.coefficient
        position < length(terms) && terms[position+1].variable == term.variable && continue
        if _column(term.variable) != _ABSENT
            isfinite(coefficient) || throw(ArgumentError("A row has the coefficient $coefficient."))
            if abs(coefficient) > _NEGLIGIBLE
                push!(program.entry_column, _column(term.variable))
                push!(program.entry_value, coefficient)
            end
        end
        coefficient = 0.0
    end
    limits = MOI.Interval(set)
    (isnan(limits.lower) || isnan(limits.upper)) && throw(ArgumentError("A row's limit is not a number."))
    push!(program.row_lower, limits.lower)
    push!(program.row_upper, limits.upper)
    push!(program.row_start, length(program.entry_value))
    return MOI.ConstraintIndex{_Affine,typeof(set)}(length(program.row_lower))
end

# Stable, so that a column's terms add up in the order in which they are written.
function _sort_by_column!(terms::Vector{MOI.ScalarAffineTerm{Float64}})
    order = Base.Order.By(term -> term.variable.value)
    return length(terms) <= 64 ? sort!(terms, InsertionSort, order) : sort!(terms, MergeSort, order)
end

MOI.supports(::_Matrix, ::MOI.ObjectiveFunction{_Affine}) = true

function MOI.set(::_Matrix, ::MOI.ObjectiveSense, sense::MOI.OptimizationSense)
    sense == MOI.MIN_SENSE || throw(ArgumentError("A program is always minimised."))
    return
end

# The objective comes on top of the costs that the columns were added with.
function MOI.set(matrix::_Matrix, ::MOI.ObjectiveFunction{_Affine}, objective::_Affine)
    for term in objective.terms
        matrix.program.cost[_column(term.variable)+1] += term.coefficient
    end
    return
end
