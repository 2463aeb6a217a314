# The balance of power on one bus, and what it implies for the commitment.

"All that is given is taken. A network has balances of its own."
@kwdef struct Balance <: Component
    key::String = "balance"
end

"An implied rule in which some units count for the whole need while on, and the rest for their output."
@kwdef struct Counting
    whole::Vector{Flags}
    binds::Flags
end

"The committed `units` and the variables in `others` give at least `need`, whatever else is at its most."
@kwdef struct OwnSupply <: Component
    key::String = "own_supply"
    need::Floats = 0.0
    others::Vector{String} = []
    units::Vector{String} = []
    binaries::Vector{String} = []
    countings::Vector{Counting} = []
end

function add!(model::Builder, balance::Balance)
    supply = total(values(model.injections))
    for (s, t) in cells(model)
        @constraint(model.jump, supply[s, t] == 0)
    end
    return
end

"A unit that is larger than the need meets it by being on, and gives nothing while off."
function add!(model::Builder, own::OwnSupply)
    others = total(model.variables[variable] for variable in own.others)
    for counting in own.countings
        units = total(
            (own.need .* whole) * model.variables[binary] + .!whole * model.injections[name]
            for (name, binary, whole) in zip(own.units, own.binaries, counting.whole)
        )
        given = units + others
        for (s, t) in cells(model; where = counting.binds)
            @constraint(model.jump, given[s, t] >= own.need[s, t])
        end
    end
    return
end
