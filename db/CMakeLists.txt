pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(LIBPQ REQUIRED IMPORTED_TARGET libpq>=14)

# The migrations are compiled in, in the order of their numbers.
function(compile_migrations folder name)
    file(GLOB migrations CONFIGURE_DEPENDS ${folder}/*.sql)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${migrations})
    set(strings "")
    foreach(migration ${migrations})
        file(READ ${migration} bytes HEX)
        string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
        string(APPEND strings "\"${bytes}\",\n")
    endforeach()
    file(CONFIGURE OUTPUT ${name}.c CONTENT "const char *const @name@[] = {\n@strings@0};\n" @ONLY)
    target_sources(db PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(db STATIC ${sources})
compile_migrations(sql/migrations MIGRATIONS)
compile_migrations(sql/migrations/postgres POSTGRES_MIGRATIONS)
target_link_libraries(db PUBLIC common PkgConfig::SQLITE PkgConfig::LIBPQ PkgConfig::ZLIB)
# A statistic goes through these loops a million times.
set_source_files_properties(quality/summary/packing.c quality/summary/block.c quality/sample.c PROPERTIES
    COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3> SKIP_PRECOMPILE_HEADERS ON)
