# What crosses the bridge, as `pymgs.engines.contract` describes it. Indices count from 0, as in HiGHS.

"Minimise `cost ⋅ x + offset`, within the bounds on `x` and on each row. The matrix is stored by row."
@kwdef struct Program
    cost::Vector{Float64} = Float64[]
    lower::Vector{Float64} = Float64[]
    upper::Vector{Float64} = Float64[]
    integer::Vector{Bool} = Bool[]
    row_lower::Vector{Float64} = Float64[]
    row_upper::Vector{Float64} = Float64[]
    row_start::Vector{Int32} = Int32[0]
    entry_column::Vector{Int32} = Int32[]
    entry_value::Vector{Float64} = Float64[]
    offset::Float64 = 0.0
end

"A problem's whole MILP."
struct Model
    program::Program
    money::Vector{Float64}
    variables::OrderedDict{String,Series{Int32}}
    exact_cost::Vector{Bool}
    columns_before_ramping::Int
    rows_before_ramping::Int
    row_ranges::OrderedDict{String,Vector{Int32}}
end

"Plain branching on HiGHS's LP solver, for so many LPs in all, in place of its MILP solver."
@kwdef struct Dive
    probes::Int
    absolute_gap::Float64 = 0.0
    relative_gap::Float64 = 0.0
end

"One call of HiGHS."
@kwdef struct SolverTask
    program::Program
    options::Dict{String,Any} = Dict{String,Any}()
    start::Union{Nothing,Vector{Float64}} = nothing
    dive::Union{Nothing,Dive} = nothing
    basis::Union{Nothing,Vector{Int32}} = nothing
    wants_basis::Bool = false
end

"What HiGHS found."
@kwdef struct Solution
    status::String
    values::Union{Nothing,Vector{Float64}} = nothing
    bound::Float64 = -Inf
    duals::Union{Nothing,Vector{Float64}} = nothing
    work::Int = 0
    basis::Union{Nothing,Vector{Int32}} = nothing
end

"Set from any thread, to end a build or a solve early."
const Stop = Threads.Atomic{Bool}
