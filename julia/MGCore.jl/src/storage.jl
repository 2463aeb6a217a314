"Charging or discharging. One unit of power moves `energy_per_power` in a step, losses included."
@kwdef struct Mode
    min_power::Float64 = 0.0
    max_power::Float64
    energy_per_power::Float64
    run_steps::Int = 1
end

"A store of energy."
@kwdef struct Storage
    key::String
    name::String
    charge::Mode
    discharge::Mode
    can_idle::Bool = false
    min_energy::Floats = 0.0
    max_energy::Floats
    initial_energy::Float64
    final_energy::Float64 = initial_energy
    wear_price::Floats = 0.0
end

"A store that charges, discharges or idles."
function add_storage!(model::Builder, store::Storage)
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
        add_least_run!(model, on, start, mode.run_steps)
    end
    return power
end
