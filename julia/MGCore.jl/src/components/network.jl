"A multiple of the real power that a component gives, and what comes besides."
@kwdef struct Tap
    name::String
    ratio::Floats
    fixed::Floats
end

"A reactive power, or an island's voltage. Where `binary` names a variable, it gives any only while that is 1."
@kwdef struct Source
    key::String
    lower::Floats
    upper::Floats
    present::Flags
    binary::String
end

"The real or reactive power that a bus gives, or the voltage of the grid's bus."
@kwdef struct Port
    taps::Vector{Tap}
    sources::Vector{Source}
end

"A quantity as `constant` plus a weighted sum of the network's ports."
@kwdef struct Gauge
    constant::Floats
    weights::Vector{Floats}
end

"A stretch of a parabola, on either side of its lowest point."
@kwdef struct Piece
    width::Floats
    slope::Floats
end

"A move away from the operating point, whose square adds to the losses."
@kwdef struct Bend
    key::String
    gauge::Gauge
    pieces::Vector{Piece}
    present::Flags
end

"A bus whose voltage comes near its limits where it is `watched`."
@kwdef struct Voltage
    key::String
    gauge::Gauge
    lower::Floats
    upper::Floats
    watched::Flags
end

"A line whose power comes near its limit where it is `watched`, in two parts at right angles."
@kwdef struct Rating
    key::String
    along::Gauge
    across::Gauge
    limit::Float64
    watched::Flags
end

"The network, made linear around an AC power flow."
@kwdef struct Network <: Component
    key::String = "network"
    ports::Vector{Port}
    real_surplus::Gauge
    reactive_surplus::Gauge
    bends::Vector{Bend}
    curved::Floats
    curvature_penalty::Floats
    voltages::Vector{Voltage}
    ratings::Vector{Rating}
    cosines::Vector{Float64}
    sines::Vector{Float64}
end

"The balances with losses, in place of the one without."
function add!(model::Builder, network::Network)
    ports = Linear[_add_port!(model, port) for port in network.ports]
    curvature = total(Linear[_add_bend!(model, bend, ports, network.curvature_penalty) for bend in network.bends])
    real = _read(network.real_surplus, ports) - network.curved * curvature + _add_slack!(model, "real", true)
    for (s, t) in cells(model)
        @constraint(model.jump, real[s, t] == 0)
    end
    islanded = .!model.problem.connected
    reactive = _read(network.reactive_surplus, ports) + _add_slack!(model, "reactive", islanded)
    for (s, t) in cells(model; where = islanded)
        @constraint(model.jump, reactive[s, t] == 0)
    end
    for bus in network.voltages
        voltage = _read(bus.gauge, ports) + _add_slack!(model, bus.key, bus.watched)
        for (s, t) in cells(model; where = bus.watched)
            @constraint(model.jump, bus.lower[s, t] <= voltage[s, t] <= bus.upper[s, t])
        end
    end
    for line in network.ratings
        _add_rating!(model, network, line, ports)
    end
    return
end

function _read(gauge::Gauge, ports::Vector{Linear})
    return total(Linear[weight * port for (weight, port) in zip(gauge.weights, ports)]) + gauge.constant
end

function _add_port!(model::Builder, port::Port)
    tapped = total(Linear[tap.ratio * model.injections[tap.name] + tap.fixed for tap in port.taps])
    return tapped + total(Variable[_add_source!(model, source) for source in port.sources])
end

function _add_source!(model::Builder, source::Source)
    (; lower, upper), where = source, source.present
    isempty(source.binary) && return add_variable!(model, source.key, lower, upper; where)
    power = add_variable!(model, source.key, min.(lower, 0.0), max.(upper, 0.0); where)
    on = model.variables[source.binary]
    for (s, t) in cells(model; where)
        @constraint(model.jump, power[s, t] >= lower[s, t] * on[t])
    end
    for (s, t) in cells(model; where)
        @constraint(model.jump, power[s, t] <= upper[s, t] * on[t])
    end
    return power
end

"The square of a move, in pieces."
function _add_bend!(model::Builder, bend::Bend, ports::Vector{Linear}, price::Floats)
    move, square = Linear(), Linear()
    for (number, (; width, slope)) in enumerate(bend.pieces), (side, sign) in (("up", 1.0), ("down", -1.0))
        name = "$(bend.key)/$side$(number-1)"
        taken = add_variable!(model, name, 0.0, width; penalty = slope .* price, where = bend.present)
        move += sign * taken
        square += slope * taken
    end
    measured = _read(bend.gauge, ports)
    for (s, t) in cells(model; where = bend.present)
        @constraint(model.jump, measured[s, t] == move[s, t])
    end
    return square
end

function _add_rating!(model::Builder, network::Network, line::Rating, ports::Vector{Linear})
    where, most = line.watched, 1e3 * line.limit
    along = add_variable!(model, "$(line.key)/along", -most, most; where)
    across = add_variable!(model, "$(line.key)/across", -most, most; where)
    for (part, measured) in ((along, _read(line.along, ports)), (across, _read(line.across, ports)))
        for (s, t) in cells(model; where)
            @constraint(model.jump, part[s, t] == measured[s, t])
        end
    end
    slack = _add_slack!(model, line.key, where)
    for (cosine, sine) in zip(network.cosines, network.sines), (s, t) in cells(model; where)
        @constraint(model.jump, cosine * along[s, t] + sine * across[s, t] + slack[s, t] <= line.limit)
    end
    return
end

"Zero, unless the search frees it to leave an operating point around which nothing is feasible."
function _add_slack!(model::Builder, key::String, where::Numbers)
    raised = add_variable!(model, "slack/$(key)_up", 0.0, 0.0; where)
    return raised - add_variable!(model, "slack/$(key)_down", 0.0, 0.0; where)
end
