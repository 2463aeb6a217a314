# Branching on warm-started LPs: descend to a schedule, then again from the most promising open node.

const _WHOLE = 1e-6
# A warm start costs about as much as this many iterations.
const _WORK_OF_A_PROBE = 3

"Some switches held, and a bound for all schedules that hold them so."
struct _Node
    bound::Float64
    lower::Vector{Float64}
    upper::Vector{Float64}
end

"An LP's bound, and its optimal point if it has one."
struct _Probe
    bound::Float64
    point::Union{Nothing,Vector{Float64}}
end

@kwdef mutable struct _Tree
    const highs::Ptr{Cvoid}
    const program::Program
    const dive::Dive
    const stop::Stop
    const switches::Vector{Int} = findall(program.integer)
    "By rising bound, and the older first among equals."
    const open::Vector{_Node} = [_Node(-Inf, program.lower[switches], program.upper[switches])]
    values::Union{Nothing,Vector{Float64}}
    best::Float64 = isnothing(values) ? Inf : sum(program.cost .* values) + program.offset
    "The least bound of the nodes that were closed without being solved."
    given_up::Float64 = Inf
    probes::Int = 0
    work::Int = 0
end

"Solve a small MILP, all of whose integers are switches, as far as the probes go."
function run_dive(task::SolverTask, dive::Dive, stop::Stop = Stop(false))
    return with_highs(task; relaxed = true) do highs
        return _search!(_Tree(; highs, task.program, dive, stop, values = task.start))
    end
end

"A node with a bound above this is not worth a look."
function _cutoff(tree::_Tree)
    isnothing(tree.values) && return Inf
    return tree.best - max(tree.dive.absolute_gap, tree.dive.relative_gap * abs(tree.best))
end

_least_open(tree::_Tree) = isempty(tree.open) ? Inf : first(tree.open).bound

function _search!(tree::_Tree)
    while _least_open(tree) < _cutoff(tree) && tree.probes < tree.dive.probes && !tree.stop[]
        _descend!(tree, popfirst!(tree.open))
    end
    bound = min(tree.best, tree.given_up, _least_open(tree))
    bound == Inf && return Solution(; status = "infeasible", tree.work)
    return Solution(; status = bound >= _cutoff(tree) ? "optimal" : "stopped", tree.values, bound, tree.work)
end

function _descend!(tree::_Tree, node::_Node)
    (; highs, switches), (; lower, upper) = tree, node
    HiGHS.Highs_changeColsBoundsBySet(highs, length(switches), Int32.(switches .- 1), lower, upper)
    (; bound, point) = _probe!(tree, node.bound)
    while !isnothing(point) && bound < _cutoff(tree) && !tree.stop[]
        place = _switch_to_settle(tree, point)
        if place == 0
            tree.best, tree.values = bound, point
            return
        end
        column, state = switches[place], Float64(point[switches[place]] >= 0.5)
        _hold(highs, column, state)
        taken, other = _probe!(tree, bound), _Probe(bound, nothing)
        if isnothing(taken.point) || taken.bound > bound + _WHOLE
            _hold(highs, column, 1 - state)
            other = _probe!(tree, bound)
            if !isnothing(other.point) && (isnothing(taken.point) || other.bound < taken.bound)
                state, taken, other = 1 - state, other, taken
            end
            _hold(highs, column, state)
        end
        lower[place] = upper[place] = 1 - state
        other.bound < Inf && _leave_open!(tree, _Node(other.bound, copy(lower), copy(upper)))
        lower[place] = upper[place] = state
        (; bound, point) = taken
    end
    tree.given_up = min(tree.given_up, bound)
    return
end

"The place among the switches of the one to branch on, or 0 if all are whole."
function _switch_to_settle(tree::_Tree, point::Vector{Float64})
    chosen, highest = 0, 0.0
    for (place, column) in enumerate(tree.switches)
        state = point[column]
        distance = abs(state - round(state))
        # A switch with a cost, such as a generator's, tends to settle the others, as does a 1.
        score = distance * (1 + 2 * state) + 4 * (tree.program.cost[column] != 0)
        if distance > _WHOLE && score > highest
            chosen, highest = place, score
        end
    end
    return chosen
end

_hold(highs, column::Int, state::Float64) = HiGHS.Highs_changeColBounds(highs, column - 1, state, state)

function _leave_open!(tree::_Tree, node::_Node)
    return insert!(tree.open, searchsortedlast(tree.open, node; by = entry -> entry.bound) + 1, node)
end

"The LP's optimum as it stands. Where HiGHS cannot tell, the known bound still holds."
function _probe!(tree::_Tree, known::Float64)
    (; highs) = tree
    gc_safe(() -> HiGHS.Highs_run(highs))
    tree.probes += 1
    tree.work += _WORK_OF_A_PROBE + _integer_fact(highs, "simplex_iteration_count")
    status = HiGHS.Highs_getModelStatus(highs)
    if status == HiGHS.kHighsModelStatusOptimal
        point = similar(tree.program.cost)
        HiGHS.Highs_getSolution(highs, point, C_NULL, C_NULL, C_NULL)
        return _Probe(HiGHS.Highs_getObjectiveValue(highs), point)
    end
    return _Probe(status == HiGHS.kHighsModelStatusInfeasible ? Inf : known, nothing)
end
