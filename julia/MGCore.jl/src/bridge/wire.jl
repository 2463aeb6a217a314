# Messages as JSON followed by the raw data of their arrays, as `pymgs.engines.julia.wire` describes them.

const _Record = Dict{String,Any}
const _Object = JSON.Object{String,Any}
const _Element = Union{Bool,Int32,Int64,Float64}
const _ARRAY = "\$array"

_type_name(::Type{Bool}) = "bool"
_type_name(::Type{Int32}) = "int32"
_type_name(::Type{Int64}) = "int64"
_type_name(::Type{Float64}) = "float64"

"Write a message. A struct becomes an object of its fields."
function write_message(io::IO, @nospecialize(value))
    arrays = Any[]
    header = JSON.json(_outline!(arrays, value))
    write(io, sizeof(header))
    write(io, header)
    for array in arrays
        _write_data(io, array)
    end
    return
end

_write_data(io::IO, array::Array) = GC.@preserve array unsafe_write(io, pointer(array), sizeof(array))

"A value as JSON can hold it. Its arrays are set aside in order."
function _outline!(arrays::Vector{Any}, @nospecialize(value))
    object = _Object()
    value isa Component && (object["kind"] = String(nameof(typeof(value))))
    for position in 1:nfields(value)
        object[String(fieldname(typeof(value), position))] = _outline!(arrays, getfield(value, position))
    end
    return object
end

_outline!(::Vector{Any}, value::Union{Nothing,Bool,Int,String}) = value
_outline!(arrays::Vector{Any}, number::Float64) = isfinite(number) ? number : _set_aside!(arrays, [number])
_outline!(arrays::Vector{Any}, array::Vector{<:_Element}) = _set_aside!(arrays, array, length(array))

function _outline!(arrays::Vector{Any}, series::Series)
    return _set_aside!(arrays, _transposed(series.values), size(series)...)
end

function _outline!(arrays::Vector{Any}, @nospecialize(items::Vector))
    return Any[_outline!(arrays, items[position]) for position in 1:length(items)]
end

function _outline!(arrays::Vector{Any}, record::AbstractDict{String})
    object = _Object()
    for (name, value) in record
        object[name] = _outline!(arrays, value)
    end
    return object
end

function _set_aside!(arrays::Vector{Any}, data::Array, shape::Int...)
    push!(arrays, data)
    object = _Object()
    object[_ARRAY] = Any[_type_name(eltype(data)), shape...]
    return object
end

# Python stores a matrix by row, and Julia by column.
_transposed(matrix::Matrix) = 1 in size(matrix) ? reshape(matrix, reverse(size(matrix))) : permutedims(matrix)

"Read a message. Objects come as dictionaries, which `restore` turns into structs."
function read_message(io::IO)
    header = String(_read_into!(io, Vector{UInt8}(undef, read(io, Int64))))
    return _fill_in(io, JSON.parse(header))
end

function _fill_in(io::IO, @nospecialize(outline))
    outline isa Vector{Any} && return Any[_fill_in(io, item) for item in outline]
    outline isa _Object || return outline
    record = _Record()
    for (name, item) in outline
        name == _ARRAY && return _read_array(io, item::Vector{Any})
        record[name] = _fill_in(io, item)
    end
    return record
end

function _read_array(io::IO, description::Vector{Any})
    name, shape = first(description)::String, Int[length::Int for length in description[2:end]]
    name == "bool" && return _read_array(io, Bool, shape)
    name == "int32" && return _read_array(io, Int32, shape)
    name == "int64" && return _read_array(io, Int64, shape)
    return _read_array(io, Float64, shape)
end

function _read_array(io::IO, ::Type{T}, shape::Vector{Int}) where {T}
    isempty(shape) && return read(io, T)
    length(shape) == 1 && return _read_into!(io, Vector{T}(undef, shape[1]))
    return Series(_transposed(_read_into!(io, Matrix{T}(undef, shape[2], shape[1]))))
end

function _read_into!(io::IO, array::Array)
    GC.@preserve array unsafe_read(io, pointer(array), sizeof(array))
    return array
end

"A value that was read, as the type `T`. A struct takes the fields that it names and leaves the others."
function restore(::Type{T}, @nospecialize(value)) where {T}
    # Julia does not keep the code of a recursion through nested structs when it precompiles, so this cuts it.
    return value isa T ? value : Base.invokelatest(_construct, T, value::_Record)::T
end

function restore(::Type{Component}, @nospecialize(value))
    kind = getfield(MGCore, Symbol((value::_Record)["kind"]::String))
    return Base.invokelatest(_construct, kind, value)::Component
end

# Each names the types that it converts, since PythonCall's own conversions would discard code for `Any`.
restore(::Type{T}, @nospecialize(value)) where {T<:Union{String,_Record}} = value::T
restore(::Type{T}, @nospecialize(value)) where {T<:Real} = convert(T, value::Union{Bool,Int,Float64})::T

function restore(::Type{Series{T}}, @nospecialize(value)) where {T}
    value isa Series{T} && return value
    value isa Union{Bool,Int,Float64} && return Series{T}(fill(restore(T, value), 1, 1))
    return Base.invokelatest(convert, Series{T}, value)::Series{T}
end

function restore(::Type{Union{Nothing,T}}, @nospecialize(value)) where {T}
    return isnothing(value) ? nothing : restore(T, value)
end

function restore(::Type{Vector{T}}, @nospecialize(value)) where {T}
    value isa Vector{Any} && return T[restore(T, item)::T for item in value]
    return value isa Vector{T} ? value : Base.invokelatest(convert, Vector{T}, value)::Vector{T}
end

# Written out and inlined, the constructor is compiled once, and not for each choice of optional sections.
@generated function _construct(::Type{T}, record::_Record) where {T}
    fields = map(fieldnames(T), fieldtypes(T)) do name, type
        return :(restore($type, record[$(String(name))])::$type)
    end
    values = [gensym() for _ in fields]
    return quote
        $((:($value = $field) for (value, field) in zip(values, fields))...)
        return @inline T($(values...))
    end
end
