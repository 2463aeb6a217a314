"A case in steps. Prices are for one unit of power over one step."
@kwdef struct Problem
    steps::Int
    probability::Floats = 1.0
    connected::Flags = true
    grid::Grid
    fixed::Vector{Fixed} = []
    supplies::Vector{Supply} = []
    generators::Vector{Generator} = []
    storage::Vector{Storage} = []
    flexible_loads::Vector{FlexibleLoad} = []
    own_supply::OwnSupply = OwnSupply()
    feeder::Union{Nothing,Feeder} = nothing
    network::Union{Nothing,Network} = nothing
    reserves::Union{Nothing,Reserves} = nothing
    risk::Union{Nothing,Risk} = nothing
    ramping::Union{Nothing,Ramping} = nothing
    rewards_waste::Bool = false
end

"A problem's MILP. Throws `InterruptException` if it gives up because `stop` is set."
function build_model(problem::Problem, stop::Stop = Stop(false))
    (; network, feeder, reserves, risk, ramping) = problem
    model = Builder(problem)
    add_each!(add!, parts) = foreach(part -> stop[] ? throw(InterruptException()) : add!(model, part), parts)

    add_grid!(model, problem.grid)
    add_each!(add_supply!, problem.supplies)
    add_each!(add_fixed!, problem.fixed)
    add_each!(add_generator!, problem.generators)
    add_each!(add_storage!, problem.storage)
    add_each!(add_flexible_load!, problem.flexible_loads)
    isnothing(network) ? add_balance!(model) : add_network!(model, network)
    add_own_supply!(model, problem.own_supply)
    isnothing(feeder) || add_feeder!(model, feeder)
    isnothing(reserves) || add_reserves!(model, reserves)
    isnothing(risk) || add_risk!(model, risk)
    before_ramping = length(model.program.cost), length(model.program.row_lower)
    isnothing(ramping) || foreach(side -> add_ramping!(model, ramping, side), ramping.sides)
    @objective(model.jump, Min, model.objective)

    columns = OrderedDict(name => variable.columns for (name, variable) in model.variables)
    return Model(model.program, model.money, columns, model.exact_cost, before_ramping...)
end
