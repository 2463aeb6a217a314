# The balance of power on one bus, and what it implies for the commitment.

"An implied rule in which some units count for the whole need while on, and the rest for their output."
@kwdef struct Counting
    whole::Vector{Flags}
    binds::Flags
end

"Generators, discharge, offers and shedding give at least `need`, whatever else is at its most."
@kwdef struct OwnSupply
    need::Floats = 0.0
    countings::Vector{Counting} = []
end

"All that is given is taken."
function add_balance!(model::Builder)
    supply = total(values(model.injections))
    for (s, t) in cells(model)
        @constraint(model.jump, supply[s, t] == 0)
    end
    return
end

"A unit that is larger than the need meets it by being on, and gives nothing while off."
function add_own_supply!(model::Builder, own::OwnSupply)
    (; supplies, storage, generators) = model.problem
    others = total(model.expressions["$(supply.key)/power"] for supply in supplies if supply.reduces != "")
    others += total(model.variables["$(store.key)/discharge"] for store in storage)
    for counting in own.countings
        units = total(
            (own.need .* whole) * model.variables["$(unit.key)/on"] + .!whole * model.injections[unit.name]
            for (unit, whole) in zip(generators, counting.whole)
        )
        given = units + others
        for (s, t) in cells(model; where = counting.binds)
            @constraint(model.jump, given[s, t] >= own.need[s, t])
        end
    end
    return
end
