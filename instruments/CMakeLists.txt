pkg_check_modules(MODBUS REQUIRED IMPORTED_TARGET libmodbus)
pkg_check_modules(SERIALPORT REQUIRED IMPORTED_TARGET libserialport)

file(GLOB sources CONFIGURE_DEPENDS core/*.c roles/*.c discovery/*.c drivers/*.c link/*.c scpi/*.c modbus/*.c)
add_library(instruments STATIC ${sources})
target_link_libraries(instruments PUBLIC common PRIVATE PkgConfig::MODBUS PkgConfig::SERIALPORT)

pkg_check_modules(LXI REQUIRED IMPORTED_TARGET liblxi libtirpc)
add_executable(lcmlxi link/lxi/main.c)
target_link_libraries(lcmlxi PRIVATE common PkgConfig::LXI)
# Debian's liblxi does not name the RPC library that it was compiled for, and would get glibc's obsolete one.
target_link_options(lcmlxi PRIVATE LINKER:--no-as-needed)
add_dependencies(instruments lcmlxi)
install(TARGETS lcmlxi DESTINATION bin)

add_subdirectory(sim)
