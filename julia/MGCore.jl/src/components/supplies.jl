"Any power from zero to `width`, at `price`."
@kwdef struct Block
    width::Floats
    price::Floats
end

"What a load (negative) or a renewable that cannot be curtailed gives."
@kwdef struct Fixed <: Component
    key::String
    name::String
    forecast::Floats
end

"A renewable, shedding, an offer or the neighbour: blocks that are taken cheapest first."
@kwdef struct Supply <: Component
    key::String
    name::String
    blocks::Vector{Block}
    reduces::String = ""
    min_power::Float64 = 0.0
    reserve_down::Bool = false
    stated_width::Union{Nothing,Floats} = nothing
    size::Union{Nothing,Size} = nothing
    per_size::Union{Nothing,Floats} = nothing
    all_taken::Bool = false
end

"The most that some blocks give together."
function total_width(blocks::Vector{Block})
    width = convert(Floats, 0.0)
    for block in blocks
        width = convert(Floats, width .+ block.width)
    end
    return width
end

"The power taken from each block. The prices alone fill the cheapest first, unless waste pays."
function add_blocks!(model::Builder, key::String, blocks::Vector{Block})
    taken = Variable[]
    for (number, (; width, price)) in enumerate(blocks)
        push!(taken, add_variable!(model, "$key/block$(number-1)", 0.0, width; price, where = width .> 0))
    end
    model.problem.rewards_waste || return taken
    for number in 1:length(blocks)-1
        full = add_variable!(model, "$key/full$number", 0.0, 1.0; integer = true, exact_cost = true)
        for (s, t) in cells(model)
            @constraint(model.jump, taken[number+1][s, t] <= blocks[number+1].width[s, t] * full[s, t])
        end
        cheaper, width = total(taken[1:number]), total_width(blocks[1:number])
        for (s, t) in cells(model)
            @constraint(model.jump, cheaper[s, t] >= width[s, t] * full[s, t])
        end
    end
    return taken
end

"Priced blocks, of which nothing or at least the minimum power is taken."
function add!(model::Builder, supply::Supply)
    taken = add_blocks!(model, supply.key, supply.blocks)
    power = model.expressions["$(supply.key)/power"] = total(taken)
    inject!(model, supply.name, power)
    open, per_size = supply.size, supply.per_size
    if !isnothing(open) && !isnothing(per_size)
        unused, most = per_size * add_size!(model, open) - power, supply.all_taken ? 0.0 : Inf
        for (s, t) in cells(model; where = per_size .> 0)
            @constraint(model.jump, 0 <= unused[s, t] <= most)
        end
    end
    supply.min_power > 0 || return
    called = add_variable!(model, "$(supply.key)/called", 0.0, 1.0; integer = true)
    for (s, t) in cells(model)
        @constraint(model.jump, power[s, t] >= supply.min_power * called[s, t])
    end
    for (part, block) in zip(taken, supply.blocks), (s, t) in cells(model)
        @constraint(model.jump, part[s, t] <= block.width[s, t] * called[s, t])
    end
    return
end

"Power that is no decision. What reduces a load stays within its demand."
function add!(model::Builder, fixed::Fixed)
    inject!(model, fixed.name, fixed.forecast)
    reducing = filter(supply -> supply.reduces == fixed.name, each(model, Supply))
    isempty(reducing) && return
    offered = total_width(Block[block for supply in reducing for block in supply.blocks])
    reduction = total(model.expressions["$(supply.key)/power"] for supply in reducing)
    for (s, t) in cells(model; where = offered .> .-fixed.forecast)
        @constraint(model.jump, reduction[s, t] <= -fixed.forecast[s, t])
    end
    return
end
