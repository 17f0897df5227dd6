cmake_minimum_required(VERSION 3.18)
project(lcmstation VERSION 0.1.0 LANGUAGES C)

option(LCM_TESTS "Build the tests" OFF)
option(LCM_WERROR "Treat warnings as errors" OFF)
set(LCM_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})

add_compile_definitions(_GNU_SOURCE LCM_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wredundant-decls)
if(LCM_WERROR)
    add_compile_options(-Werror)
endif()
if(LCM_SANITIZE)
    add_compile_options(-fsanitize=${LCM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${LCM_SANITIZE})
endif()
include_directories(${CMAKE_SOURCE_DIR})

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.68)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_subdirectory(common)
add_subdirectory(instruments)
add_subdirectory(db)
add_subdirectory(station)
add_subdirectory(schemas)

add_custom_target(check_includes
    COMMAND ${CMAKE_COMMAND} -DROOT=${CMAKE_SOURCE_DIR} -P ${CMAKE_SOURCE_DIR}/scripts/check_includes.cmake VERBATIM)
add_dependencies(lcmstation check_includes)
add_dependencies(lcmsim check_includes)

if(LCM_SANITIZE STREQUAL "thread")
    add_subdirectory(tests/tsan)
endif()

# The programs look for their data in share/lcmstation, beside them or one level up.
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/lcmstation)
file(CREATE_LINK ${CMAKE_SOURCE_DIR}/recipes ${CMAKE_BINARY_DIR}/share/lcmstation/recipes SYMBOLIC)
file(CREATE_LINK ${CMAKE_SOURCE_DIR}/instruments/profiles ${CMAKE_BINARY_DIR}/share/lcmstation/profiles SYMBOLIC)
install(TARGETS lcmstation lcmscan lcmsim DESTINATION bin)
install(DIRECTORY recipes instruments/profiles DESTINATION share/lcmstation)
add_subdirectory(packaging)

add_subdirectory(tests/bench)
if(LCM_TESTS)
    add_subdirectory(tests)
    add_dependencies(unit_tests generate_schemas)
endif()

# Reading GLib's headers is a third of the time that it takes to compile a file.
foreach(target common instruments db station lcmstation lcmsim unit_tests system_tests)
    if(TARGET ${target})
        target_precompile_headers(${target} PRIVATE <glib.h> <jansson.h> <math.h>)
    endif()
endforeach()
