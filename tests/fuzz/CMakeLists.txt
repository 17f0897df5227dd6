# A project of its own, since libFuzzer needs clang. Only the parsers are compiled here, with the sanitizers and with
# coverage; what they refer to but never run comes from the libraries of an ordinary build.
cmake_minimum_required(VERSION 3.18)
project(lcmfuzz LANGUAGES C)
set(CMAKE_C_STANDARD 17)
get_filename_component(top ../.. ABSOLUTE)
set(LCM_PLAIN_BUILD ${top}/build CACHE PATH "A finished build without sanitizers")

find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET glib-2.0 jansson yaml-0.1 sqlite3 zlib libmodbus libserialport
                  libmicrohttpd libsodium libcurl libpq)

set(parsers common/*.c db/record/*.c db/runs/run_filter.c instruments/drivers/*_frames.c
    instruments/drivers/*_reply.c instruments/drivers/cr.c instruments/link/address.c instruments/link/visa.c
    instruments/core/meter.c instruments/core/profile*.c instruments/scpi/header.c instruments/scpi/reply.c instruments/core/vocabulary.c instruments/roles/*.c
    station/http/server/request.c station/http/api/filter.c station/http/server/router.c station/label/identify.c station/label/lot_mark.c
    station/service/scan.c station/metrology/matrix.c station/recipe/*.c station/bench/*.c station/engine/plan.c station/replay/entry.c station/report/json_*.c
    station/report/openhtf*.c station/report/record_*.c station/engine/step.c station/steps/*.c station/steps/*/*.c tests/fuzz/*.c)
list(TRANSFORM parsers PREPEND ${top}/)
file(GLOB sources CONFIGURE_DEPENDS ${parsers})
add_executable(lcmfuzz ${sources})
target_include_directories(lcmfuzz PRIVATE ${top})
target_compile_definitions(lcmfuzz PRIVATE _GNU_SOURCE LCM_VERSION="fuzz" SOURCE_DIR="${top}")
target_precompile_headers(lcmfuzz PRIVATE <glib.h> <jansson.h> <math.h>)
target_compile_options(lcmfuzz PRIVATE -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -gline-tables-only)
# Clang 14's AddressSanitizer collides with where newer kernels put a position-independent program.
target_link_options(lcmfuzz PRIVATE -fsanitize=fuzzer,address,undefined -no-pie
                    LINKER:--wrap=ccmx_load,--wrap=g_intern_string,--wrap=g_intern_static_string)
foreach(library station instruments db)
    target_link_libraries(lcmfuzz PRIVATE ${LCM_PLAIN_BUILD}/${library}/lib${library}.a)
endforeach()
target_link_libraries(lcmfuzz PRIVATE PkgConfig::LIBRARIES m)

file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/lcmstation)
file(CREATE_LINK ${top}/recipes ${CMAKE_BINARY_DIR}/share/lcmstation/recipes SYMBOLIC)
file(CREATE_LINK ${top}/instruments/profiles ${CMAKE_BINARY_DIR}/share/lcmstation/profiles SYMBOLIC)
