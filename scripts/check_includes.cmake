# cmake -DROOT=FOLDER -P check_includes.cmake: fails on an #include that runs against the architecture's direction.
cmake_minimum_required(VERSION 3.18)

# A file may include only from its own folder and those before it. A sub-folder counts as its folder, but no folders or
# sub-folders may include one another in a circle.
set(ORDER common
    db/record db/sql db/runs db/quality db/exchange db/admin
    instruments/link instruments/core instruments/scpi instruments/modbus instruments/drivers instruments/roles
    instruments/discovery instruments/sim
    station/metrology station/recipe station/label station/bench station/report station/uplink station/fixture
    station/engine station/steps station/replay station/admission station/doctor station/service station/http station/cli)

# Narrower still, as "file > header": instruments know no database, metrology is pure maths, a fixture knows no record,
# and the simulator is a second opinion that shares no code with the station.
set(BARRED "^instruments/.* > db/" "^station/metrology/.* > (db|instruments)/" "^station/fixture/.* > db/"
    "^instruments/sim/.* > (common|instruments/(link|core|scpi|modbus|drivers|roles|discovery))/"
    "^station/.* > instruments/sim/" "\\.\\./")
list(JOIN BARRED "|" BARRED)

function(find_rank path result)
    string(REGEX MATCH "^(common|[a-z]+/[a-z]+)/" folder "${path}")
    list(FIND ORDER "${CMAKE_MATCH_1}" rank)
    set(${result} ${rank} PARENT_SCOPE)
endfunction()

set(patterns common db instruments station)
list(TRANSFORM patterns REPLACE ".+" "${ROOT}/\\0/*.[ch]")
file(GLOB_RECURSE files RELATIVE "${ROOT}" ${patterns})
foreach(file IN LISTS files)
    find_rank(${file} own_rank)
    get_filename_component(folder ${file} DIRECTORY)
    if(own_rank LESS 0)
        string(APPEND findings " ${file} is in a folder that has no rule\n")
    endif()
    file(STRINGS "${ROOT}/${file}" lines REGEX "^[ \t]*#[ \t]*include[ \t]*(\"|<(common|db|instruments|station|tests)/)")
    foreach(line IN LISTS lines)
        string(REGEX REPLACE "^[^\"<]*[\"<]([^\">]*).*" "\\1" header "${line}")
        get_filename_component(used ${header} DIRECTORY)
        find_rank(${header} rank)
        if(rank LESS 0 OR rank GREATER own_rank OR "${file} > ${header}" MATCHES "${BARRED}")
            string(APPEND findings " ${file} may not include ${header}\n")
        elseif(NOT used STREQUAL folder)
            list(APPEND edges "${folder} > ${used}")
        endif()
    endforeach()
endforeach()

# An edge into a folder that includes nothing is in no circle. Dropping such edges until none is left leaves the circles.
list(REMOVE_DUPLICATES edges)
while(NOT "${edges}" STREQUAL "${before}")
    set(before "${edges}")
    foreach(edge IN LISTS before)
        string(REGEX MATCH "(.*) > (.*)" ends "${edge}")
        set(from ${CMAKE_MATCH_1})
        set(to ${CMAKE_MATCH_2})
        if(NOT ";${edges};" MATCHES ";${to} > " OR NOT ";${edges};" MATCHES " > ${from};")
            list(REMOVE_ITEM edges "${edge}")
        endif()
    endforeach()
endwhile()
foreach(edge IN LISTS edges)
    string(APPEND findings " ${edge} is part of a circle\n")
endforeach()
if(findings)
    message(FATAL_ERROR "Against the direction in docs/architecture.md:\n${findings}")
endif()
