"""
A value for each scenario and step, `series[s, t]`. An axis of length one stands for the whole of it,
and `series[t]` reads one that all scenarios share.
"""
struct Series{T} <: AbstractMatrix{T}
    values::Matrix{T}
end

const Floats = Series{Float64}
const Flags = Series{Bool}
const Integers = Series{Int}
const Numbers = Union{Real,AbstractMatrix{<:Real}}

Base.size(series::Series) = size(series.values)

function Base.getindex(series::Series, s::Int, t::Int)
    scenarios, steps = size(series)
    return series.values[scenarios == 1 ? 1 : s, steps == 1 ? 1 : t]
end

function Base.getindex(series::Series, t::Int)
    is_shared(series) || throw(ArgumentError("This differs between scenarios, so name one."))
    return series[1, t]
end

Base.convert(::Type{Series{T}}, series::Series{T}) where {T} = series
Base.convert(::Type{Series{T}}, values::AbstractMatrix) where {T} = Series{T}(values)
Base.convert(::Type{Series{T}}, value::Real) where {T} = Series{T}(fill(T(value), 1, 1))

"Whether all scenarios share one value in each step."
is_shared(series::Series) = size(series, 1) == 1
