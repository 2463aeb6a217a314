# The binary form of messages, as `pymgs.engines.julia.wire` describes it.

const _Record = Dict{String,Any}
const _Element = Union{Bool,Int32,Int64,Float64}

_tag(::Type{Bool}) = '?'
_tag(::Type{Int32}) = 'i'
_tag(::Type{Int64}) = 'q'
_tag(::Type{Float64}) = 'd'

"Write a value. A struct becomes a record of its fields."
function write_value(io::IO, @nospecialize(value))
    names = fieldnames(typeof(value))
    _write_head(io, 'r', length(names) + (value isa Component))
    if value isa Component
        _write_text(io, "kind")
        write_value(io, String(nameof(typeof(value))))
    end
    for name in names
        _write_text(io, String(name))
        write_value(io, getfield(value, name))
    end
    return
end

write_value(io::IO, ::Nothing) = (write(io, 'n'); nothing)
write_value(io::IO, value::_Element) = (write(io, _tag(typeof(value))); write(io, value); nothing)
write_value(io::IO, text::String) = (write(io, 's'); _write_text(io, text))
write_value(io::IO, array::Vector{<:_Element}) = _write_array(io, 'v', (length(array),), array)
write_value(io::IO, series::Series) = _write_array(io, 'm', size(series), permutedims(series.values))

function write_value(io::IO, @nospecialize(items::Vector))
    _write_head(io, 'l', length(items))
    for position in 1:length(items)
        write_value(io, items[position])
    end
    return
end

function write_value(io::IO, record::AbstractDict{String})
    _write_head(io, 'r', length(record))
    for (name, value) in record
        _write_text(io, name)
        write_value(io, value)
    end
    return
end

_write_head(io::IO, tag::Char, count::Int) = (write(io, tag); write(io, count); nothing)
_write_text(io::IO, text::String) = (write(io, sizeof(text)); write(io, text); nothing)

function _write_array(io::IO, tag::Char, shape::Tuple, array::Array)
    write(io, tag)
    write(io, _tag(eltype(array)))
    foreach(length -> write(io, length), shape)
    GC.@preserve array unsafe_write(io, pointer(array), sizeof(array))
    return
end

"Read a value. Records come as dictionaries, which `restore` turns into structs."
function read_value(io::IO)
    tag = Char(read(io, UInt8))
    tag == 'n' && return nothing
    tag == '?' && return read(io, UInt8) != 0
    tag == 'q' && return read(io, Int64)
    tag == 'd' && return read(io, Float64)
    tag == 's' && return _read_text(io)
    tag == 'l' && return Any[read_value(io) for _ in 1:read(io, Int64)]
    if tag == 'r'
        record = _Record()
        for _ in 1:read(io, Int64)
            name = _read_text(io)
            record[name] = read_value(io)
        end
        return record
    end
    tag in ('v', 'm') || error("A message holds the unknown tag $(repr(tag)).")
    element = Char(read(io, UInt8))
    element == '?' && return _read_array(io, tag, Bool)
    element == 'i' && return _read_array(io, tag, Int32)
    element == 'q' && return _read_array(io, tag, Int64)
    return _read_array(io, tag, Float64)
end

_read_text(io::IO) = String(_read_into!(io, Vector{UInt8}(undef, read(io, Int64))))

function _read_array(io::IO, tag::Char, ::Type{T}) where {T}
    rows = read(io, Int64)
    tag == 'v' && return _read_into!(io, Vector{T}(undef, rows))
    return Series(permutedims(_read_into!(io, Matrix{T}(undef, read(io, Int64), rows))))
end

function _read_into!(io::IO, array::Array)
    GC.@preserve array unsafe_read(io, pointer(array), sizeof(array))
    return array
end

"A value that was read, as the type `T`. A struct takes the fields that it names and leaves the others."
function restore(@nospecialize(T::Type), @nospecialize(value))
    value isa T && return value
    T isa Union && return restore(T.a === Nothing ? T.b : T.a, value)
    T === Component && return restore(getfield(MGCore, Symbol(value["kind"])), value)
    if value isa _Record
        fields = Any[]
        for position in 1:fieldcount(T)
            push!(fields, restore(fieldtype(T, position), value[String(fieldname(T, position))]))
        end
        # The constructor would be compiled anew for each choice of optional sections.
        return ccall(:jl_new_structv, Any, (Any, Ptr{Any}, UInt32), T, fields, length(fields))
    elseif value isa Vector{Any}
        items = _empty(T)
        for item in value
            push!(items, restore(eltype(T), item))
        end
        return items
    end
    return convert(T, value)
end

# Unlike Base's constructor, this belongs to the package and so is kept when it is precompiled.
_empty(::Type{Vector{T}}) where {T} = T[]
