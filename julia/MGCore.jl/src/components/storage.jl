"Charging or discharging. One unit of power moves `energy_per_power` in a step, losses included."
@kwdef struct Mode
    min_power::Float64 = 0.0
    max_power::Float64
    energy_per_power::Float64
    run_steps::Int = 1
end

"A store of energy."
@kwdef struct Storage <: Component
    key::String
    name::String
    charge::Mode
    discharge::Mode
    can_idle::Bool = false
    min_energy::Floats = 0.0
    max_energy::Floats
    lowest_energy::Float64 = minimum(min_energy)
    highest_energy::Float64 = maximum(max_energy)
    initial_energy::Float64
    final_energy::Float64 = initial_energy
    wear_price::Floats = 0.0
end

"A store that charges, discharges or idles."
function add!(model::Builder, store::Storage)
    (; key) = store
    charging = add_variable!(model, "$key/charging", 0.0, 1.0; shared = true, integer = true)
    if store.can_idle
        discharging = add_variable!(model, "$key/discharging", 0.0, 1.0; shared = true, integer = true)
        for t in steps(model)
            @constraint(model.jump, charging[t] + discharging[t] <= 1)
        end
    else
        discharging = 1 - charging
    end
    charge = _add_mode!(model, store, "charge", store.charge, charging)
    discharge = _add_mode!(model, store, "discharge", store.discharge, discharging)
    inject!(model, store.name, discharge - charge)

    energy = add_variable!(model, "$key/energy", store.min_energy, store.max_energy)
    held = before(energy, 1, store.initial_energy)
    gain = store.charge.energy_per_power * charge - store.discharge.energy_per_power * discharge
    for (s, t) in cells(model)
        @constraint(model.jump, energy[s, t] == held[s, t] + gain[s, t])
    end
    for s in 1:length(model.problem.probability)
        @constraint(model.jump, energy[s, model.problem.steps] >= store.final_energy)
    end

    # Without these, the relaxation charges and discharges at once while the store is full or empty.
    charged, still_to_charge = _run_energy(model, "$key/charge", store.charge)
    discharged, still_to_discharge = _run_energy(model, "$key/discharge", store.discharge)
    lowest, highest = energy - charged - still_to_discharge, energy + discharged + still_to_charge
    for (s, t) in cells(model)
        @constraint(model.jump, lowest[s, t] >= store.lowest_energy)
    end
    for (s, t) in cells(model)
        @constraint(model.jump, highest[s, t] <= store.highest_energy)
    end
    return
end

function _add_mode!(model::Builder, store::Storage, word::String, mode::Mode, on::Expression)
    power = add_variable!(model, "$(store.key)/$word", 0.0, mode.max_power; price = store.wear_price)
    for (s, t) in cells(model)
        @constraint(model.jump, power[s, t] <= mode.max_power * on[t])
    end
    for (s, t) in cells(model; where = mode.min_power > 0)
        @constraint(model.jump, power[s, t] >= mode.min_power * on[t])
    end
    if mode.run_steps > 1
        start = add_variable!(model, "$(store.key)/$(word)_start", 0.0, 1.0; shared = true)
        add_minimum_up_time!(model, on, start, mode.run_steps)
    end
    return power
end

"The least energy that the current run has moved, this step included, and that it has yet to move."
function _run_energy(model::Builder, name::String, mode::Mode)
    moved = mode.energy_per_power * model.variables[name]
    (mode.run_steps == 1 || mode.min_power == 0) && return moved, Linear()
    start, least = model.variables["$(name)_start"], mode.energy_per_power * mode.min_power
    steps_left, ages = (model.problem.steps-1:-1:0)', 0:mode.run_steps-1
    earlier = total(least * age * before(start, age) for age in ages)
    later = total((least .* min.(mode.run_steps - 1 - age, steps_left)) * before(start, age) for age in ages)
    return moved + earlier, later
end
