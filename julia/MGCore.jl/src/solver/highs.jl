# One run of HiGHS. Its C API takes a whole matrix in one call, which a task of a few milliseconds needs.

const _STATUSES = Dict(
    HiGHS.kHighsModelStatusOptimal => "optimal",
    HiGHS.kHighsModelStatusInfeasible => "infeasible",
    # No model here is unbounded.
    HiGHS.kHighsModelStatusUnboundedOrInfeasible => "infeasible",
    HiGHS.kHighsModelStatusTimeLimit => "stopped",
    HiGHS.kHighsModelStatusIterationLimit => "stopped",
    HiGHS.kHighsModelStatusSolutionLimit => "stopped",
    HiGHS.kHighsModelStatusObjectiveTarget => "stopped",
    HiGHS.kHighsModelStatusInterrupt => "stopped",
)

"Solve a task on this thread, or as much of it as there is time for before `stop` is set."
function run_highs(task::SolverTask, stop::Stop = Stop(false); rejected::Vector{String} = String[])
    (; program, start, basis) = task
    is_mixed = any(program.integer)
    return with_highs(task, rejected) do highs
        if is_mixed && !isnothing(start)
            HiGHS.Highs_setSparseSolution(highs, length(start), collect(Int32, 0:length(start)-1), start)
        end
        is_mixed || isnothing(basis) || _set_basis(highs, program, basis)
        _run(highs, is_mixed, stop)
        return _read_solution(highs, task, is_mixed)
    end
end

"""
Call `solve` with a silent solver on one thread, which holds the task's program and options. The names of the
options that HiGHS rejects are added to `rejected`.
"""
function with_highs(solve, task::SolverTask, rejected::Vector{String}; relaxed::Bool = false)
    highs = isolated(HiGHS.Highs_create)::Ptr{Cvoid}
    try
        _set_option(highs, "output_flag", false)
        _set_option(highs, "threads", 1)
        _load(highs, task.program, relaxed) || return Solution(; status = "failed")
        for (option, setting) in task.options
            status = _set_option(highs, option, setting::Union{Bool,Int,Float64,String})
            status == HiGHS.kHighsStatusError && push!(rejected, option)
        end
        return solve(highs)
    finally
        # A finalizer would free it late, and on a thread that may be in the middle of another solve.
        HiGHS.Highs_destroy(highs)
    end
end

_set_option(highs, option, setting::Bool) = HiGHS.Highs_setBoolOptionValue(highs, option, setting)
_set_option(highs, option, setting::Int) = HiGHS.Highs_setIntOptionValue(highs, option, setting)
_set_option(highs, option, setting::Float64) = HiGHS.Highs_setDoubleOptionValue(highs, option, setting)
_set_option(highs, option, setting::String) = HiGHS.Highs_setStringOptionValue(highs, option, setting)

function _load(highs::Ptr{Cvoid}, program::Program, relaxed::Bool)
    status = HiGHS.Highs_passMip(
        highs,
        length(program.cost),
        length(program.row_lower),
        length(program.entry_value),
        HiGHS.kHighsMatrixFormatRowwise,
        HiGHS.kHighsObjSenseMinimize,
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        program.row_start,
        program.entry_column,
        program.entry_value,
        HiGHS.HighsInt[integer && !relaxed for integer in program.integer],
    )
    return status != HiGHS.kHighsStatusError
end

# `user_interrupt` is the first field of what HiGHS reads back.
function _interrupt(::Cint, ::Ptr{Cchar}, ::Ptr{Cvoid}, user_interrupt::Ptr{Cint}, stop::Ptr{Cvoid})
    unsafe_store!(user_interrupt, (unsafe_pointer_to_objref(stop)::Stop)[])
    return
end

function _run(highs::Ptr{Cvoid}, is_mixed::Bool, stop::Stop)
    callback = @cfunction(_interrupt, Cvoid, (Cint, Ptr{Cchar}, Ptr{Cvoid}, Ptr{Cint}, Ptr{Cvoid}))
    GC.@preserve stop begin
        HiGHS.Highs_setCallback(highs, callback, pointer_from_objref(stop))
        if is_mixed
            HiGHS.Highs_startCallback(highs, HiGHS.kHighsCallbackMipInterrupt)
        else
            HiGHS.Highs_startCallback(highs, HiGHS.kHighsCallbackSimplexInterrupt)
            HiGHS.Highs_startCallback(highs, HiGHS.kHighsCallbackIpmInterrupt)
        end
        gc_safe(() -> HiGHS.Highs_run(highs))
    end
    return
end

function _read_solution(highs::Ptr{Cvoid}, task::SolverTask, is_mixed::Bool)
    (; program) = task
    status = get(_STATUSES, HiGHS.Highs_getModelStatus(highs), "failed")
    work = max(_integer_fact(highs, "simplex_iteration_count"), 0)
    status in ("infeasible", "failed") && return Solution(; status, work)
    is_solved_lp = status == "optimal" && !is_mixed
    is_feasible = _integer_fact(highs, "primal_solution_status") == HiGHS.kHighsSolutionStatusFeasible
    values = status == "optimal" || is_feasible ? similar(program.cost) : nothing
    duals = is_solved_lp ? similar(program.row_lower) : nothing
    HiGHS.Highs_getSolution(highs, something(values, C_NULL), C_NULL, C_NULL, something(duals, C_NULL))
    bound = is_mixed ? _real_fact(highs, "mip_dual_bound") : -Inf
    is_solved_lp && (bound = _real_fact(highs, "objective_function_value"))
    basis = is_solved_lp && task.wants_basis ? _read_basis(highs, program) : nothing
    return Solution(status, values, bound, duals, work, basis)
end

# The C API takes every basis as alien, and so mends it.
function _set_basis(highs::Ptr{Cvoid}, program::Program, basis::Vector{Int32})
    columns = length(program.cost)
    if length(basis) != columns + length(program.row_lower)
        error("The basis does not have a status for each column and row.")
    end
    GC.@preserve basis HiGHS.Highs_setBasis(highs, pointer(basis), pointer(basis, columns + 1))
    return
end

function _read_basis(highs::Ptr{Cvoid}, program::Program)
    columns = length(program.cost)
    basis = Vector{Int32}(undef, columns + length(program.row_lower))
    GC.@preserve basis HiGHS.Highs_getBasis(highs, pointer(basis), pointer(basis, columns + 1))
    return basis
end

function _integer_fact(highs::Ptr{Cvoid}, name::String)
    fact = Ref{HiGHS.HighsInt}(0)
    HiGHS.Highs_getIntInfoValue(highs, name, fact)
    return Int(fact[])
end

# HiGHS gives nothing when it was stopped too early to know, and then nothing is proven.
function _real_fact(highs::Ptr{Cvoid}, name::String)
    fact = Ref(-Inf)
    HiGHS.Highs_getDoubleInfoValue(highs, name, fact)
    return fact[]
end
