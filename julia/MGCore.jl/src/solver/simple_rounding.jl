# Making binaries whole where that moves nothing else and breaks no row, as `pymgs.engines.simple_rounding`.

const _INTEGRALITY_TOLERANCE = 1e-6
const _FEASIBLE = 1e-6

"A binary's coefficient in a row."
struct _Entry
    row::Int
    place::Int
    value::Float64
end

"The rows of one program that hold binaries."
struct _SimpleRounding
    program::Program
    binaries::Vector{Int}
    entries::Vector{_Entry}
end

_entries(program::Program, row::Int) = program.row_start[row]+1:program.row_start[row+1]

function _SimpleRounding(program::Program)
    binaries, entries = findall(program.integer), _Entry[]
    for row in eachindex(program.row_lower), entry in _entries(program, row)
        column = program.entry_column[entry] + 1
        program.integer[column] || continue
        push!(entries, _Entry(row, searchsortedfirst(binaries, column), program.entry_value[entry]))
    end
    return _SimpleRounding(program, binaries, entries)
end

"A whole value for each binary, and which of them cannot have theirs while all else stays."
function _round(rounding::_SimpleRounding, point::Vector{Float64})
    (; program, binaries, entries) = rounding
    activity = zeros(length(program.row_lower))
    for row in eachindex(activity), entry in _entries(program, row)
        activity[row] += program.entry_value[entry] * point[program.entry_column[entry]+1]
    end
    function breaks(change)
        broken = fill(false, length(binaries))
        for entry in entries
            (; row, place), moved = entry, change(entry)
            broken[place] |= moved < min(program.row_lower[row] - activity[row], 0) - _FEASIBLE
            broken[place] |= moved > max(program.row_upper[row] - activity[row], 0) + _FEASIBLE
        end
        return broken
    end

    states = point[binaries]
    whole = map(round, states)
    to_whole(entry) = entry.value * (whole[entry.place] - states[entry.place])
    is_fractional(place) = abs(round(states[place]) - states[place]) > _INTEGRALITY_TOLERANCE
    for (place, broken) in enumerate(breaks(to_whole))
        broken && is_fractional(place) && (whole[place] += sign(states[place] - whole[place]))
    end
    stuck, changes = breaks(to_whole), zeros(length(activity))
    for place in eachindex(stuck)
        stuck[place] |= is_fractional(place) && program.cost[binaries[place]] != 0
    end
    for entry in entries
        stuck[entry.place] || (changes[entry.row] += to_whole(entry))
    end
    for (place, broken) in enumerate(breaks(entry -> changes[entry.row]))
        stuck[place] |= broken && whole[place] != states[place]
    end
    return whole, stuck
end
