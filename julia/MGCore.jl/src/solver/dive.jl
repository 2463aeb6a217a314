# Branch and bound on warm-started LPs: dive to an incumbent, then from the node with the best bound.

# A warm start costs about as much as this many iterations.
const _WORK_OF_A_PROBE = 3
"What a whole unit of fractions is expected to cost, as a share of a branching's mean rise in the bound."
const _COST_OF_A_FRACTION = 0.6

"Some binaries fixed, and a bound for all schedules with those values."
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
    const rounding::_SimpleRounding = _SimpleRounding(program)
    const binaries::Vector{Int} = rounding.binaries
    "The binaries whose fractions count: those with a cost, and those that simple rounding has left."
    const troublesome::Vector{Bool} = map(!iszero, program.cost[binaries])
    "By rising bound, and the older first among equals."
    const open::Vector{_Node} = [_Node(-Inf, program.lower[binaries], program.upper[binaries])]
    values::Union{Nothing,Vector{Float64}}
    incumbent_cost::Float64 = isnothing(values) ? Inf : sum(program.cost .* values) + program.offset
    "The least bound of the nodes that were pruned or left unsolved."
    pruned_bound::Float64 = Inf
    probes::Int = 0
    work::Int = 0
    branchings::Int = 0
    rises::Float64 = 0.0
end

"Solve a small MILP, all of whose integers are binaries, as far as the probes go."
function run_dive(task::SolverTask, dive::Dive, stop::Stop = Stop(false); rejected::Vector{String} = String[])
    return with_highs(task, rejected; relaxed = true) do highs
        return _search!(_Tree(; highs, task.program, dive, stop, values = task.start))
    end
end

"A node with a bound above this is pruned."
function _cutoff(tree::_Tree)
    isnothing(tree.values) && return Inf
    return tree.incumbent_cost - max(tree.dive.absolute_gap, tree.dive.relative_gap * abs(tree.incumbent_cost))
end

_least_open(tree::_Tree) = isempty(tree.open) ? Inf : first(tree.open).bound

function _search!(tree::_Tree)
    while _least_open(tree) < _cutoff(tree) && tree.probes < tree.dive.probes && !tree.stop[]
        _descend!(tree, popfirst!(tree.open))
    end
    bound = min(tree.incumbent_cost, tree.pruned_bound, _least_open(tree))
    bound == Inf && return Solution(; status = "infeasible", tree.work)
    return Solution(; status = bound >= _cutoff(tree) ? "optimal" : "stopped", tree.values, bound, tree.work)
end

function _descend!(tree::_Tree, node::_Node)
    (; highs, binaries), (; lower, upper) = tree, node
    HiGHS.Highs_changeColsBoundsBySet(highs, length(binaries), Int32.(binaries .- 1), lower, upper)
    (; bound, point) = _probe!(tree, node.bound)
    while !isnothing(point) && bound < _cutoff(tree) && !tree.stop[]
        place = _branching_place!(tree, point, lower, upper)
        if place == 0
            tree.incumbent_cost, tree.values = bound, point
            return
        end
        column, state = binaries[place], Float64(point[binaries[place]] >= 0.1)
        _fix(highs, column, state)
        taken, other = _probe!(tree, bound), _Probe(bound, nothing)
        if isnothing(taken.point) || taken.bound > bound + _INTEGRALITY_TOLERANCE
            _fix(highs, column, 1 - state)
            other = _probe!(tree, bound)
            if _is_better!(tree, other, taken, bound)
                state, taken, other = 1 - state, other, taken
            end
            _fix(highs, column, state)
        end
        lower[place] = upper[place] = 1 - state
        other.bound < Inf && _leave_open!(tree, _Node(other.bound, copy(lower), copy(upper)))
        lower[place] = upper[place] = state
        (; bound, point) = taken
    end
    tree.pruned_bound = min(tree.pruned_bound, bound)
    return
end

"The place of the binary to branch on. If none needs it, that is 0 and the point is made whole."
function _branching_place!(tree::_Tree, point::Vector{Float64}, lower::Vector{Float64}, upper::Vector{Float64})
    whole, stuck = _round(tree.rounding, point)
    chosen, highest = 0, 0.0
    for (place, column) in enumerate(tree.binaries)
        state = point[column]
        distance = abs(state - round(state))
        stuck[place] && distance > 0 && upper[place] > lower[place] || continue
        tree.troublesome[place] = true
        # A binary with a cost, such as a generator's, tends to decide the others, as does a 1.
        costly = tree.program.cost[column] != 0 && distance > _INTEGRALITY_TOLERANCE
        score = distance * (1 + 2 * state) + 4 * costly
        if score > highest
            chosen, highest = place, score
        end
    end
    chosen == 0 && (point[tree.binaries] = whole)
    return chosen
end

"Compare two children by the best-estimate rule: the bound, and the likely cost of their fractions."
function _is_better!(tree::_Tree, one::_Probe, other::_Probe, parent::Float64)
    (isnothing(one.point) || isnothing(other.point)) && return !isnothing(one.point)
    tree.rises += (one.bound + other.bound) / 2 - parent
    tree.branchings += 1
    price = _COST_OF_A_FRACTION * tree.rises / tree.branchings
    return one.bound + price * _fractions(tree, one.point) < other.bound + price * _fractions(tree, other.point)
end

function _fractions(tree::_Tree, point::Vector{Float64})
    sum = 0.0
    for (column, counts) in zip(tree.binaries, tree.troublesome)
        counts && (sum += abs(point[column] - round(point[column])))
    end
    return sum
end

_fix(highs, column::Int, state::Float64) = HiGHS.Highs_changeColBounds(highs, column - 1, state, state)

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
