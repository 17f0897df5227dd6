pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)
pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(IMAGES REQUIRED IMPORTED_TARGET libpng libjpeg)
pkg_check_modules(LIBPQ REQUIRED IMPORTED_TARGET libpq)

# Two of these are loaded ahead of the sanitizers, and the keeper must cost next to nothing.
add_library(serial_adapter MODULE peers/serial_adapter.c)
add_library(test_clock SHARED clock/member.c)
add_executable(clock_keeper clock/keeper.c)
foreach(target serial_adapter test_clock clock_keeper)
    target_compile_options(${target} PRIVATE -fno-sanitize=all)
    target_link_options(${target} PRIVATE -fno-sanitize=all)
endforeach()
target_include_directories(test_clock SYSTEM PRIVATE ${GLIB_INCLUDE_DIRS})
add_dependencies(test_clock clock_keeper)

file(GLOB sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${sources})
target_compile_definitions(test_support PUBLIC BUILD_DIR="${CMAKE_BINARY_DIR}" SOURCE_DIR="${CMAKE_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC PkgConfig::LIBPQ test_clock common PkgConfig::CRITERION PkgConfig::GLIB PkgConfig::JANSSON Threads::Threads m)

foreach(suite unit sim system)
    file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.c)
    add_executable(${suite}_tests ${sources})
    target_link_libraries(${suite}_tests PRIVATE test_support)
endforeach()
target_link_libraries(unit_tests PRIVATE station)
target_link_libraries(system_tests PRIVATE db PkgConfig::CURL PkgConfig::SQLITE PkgConfig::IMAGES)

add_dependencies(system_tests serial_adapter)
add_dependencies(unit_tests lcmsim)
add_dependencies(sim_tests lcmsim)
add_dependencies(system_tests lcmsim lcmstation)

# fuzz/ has a build of its own. This only gives clang-tidy and editors its flags.
file(GLOB sources CONFIGURE_DEPENDS fuzz/*.c)
add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(fuzz_sources PRIVATE station test_support)

# Only the build under ThreadSanitizer uses these; this tells the linter how they are compiled.
add_library(tsan_sources OBJECT EXCLUDE_FROM_ALL tsan/glib_locks.c tsan/probe.c)
target_link_libraries(tsan_sources PRIVATE PkgConfig::GLIB)
