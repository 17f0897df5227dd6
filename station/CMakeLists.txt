pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl>=7.87)

file(GLOB sources CONFIGURE_DEPENDS admission/*.c bench/*.c doctor/*.c engine/*.c fixture/*.c http/*/*.c label/*.c
     metrology/*.c recipe/*.c replay/*.c report/*.c service/*.c steps/*.c steps/*/*.c uplink/*.c)
add_library(station STATIC ${sources})
target_link_libraries(station PUBLIC instruments db common PkgConfig::MICROHTTPD PkgConfig::SODIUM PRIVATE PkgConfig::CURL)

file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(lcmstation ${sources})
target_link_libraries(lcmstation PRIVATE station)

pkg_check_modules(DECODERS REQUIRED IMPORTED_TARGET zbar libdmtx libpng libjpeg)
file(GLOB sources CONFIGURE_DEPENDS label/decoder/*.c)
add_executable(lcmscan ${sources})
target_link_libraries(lcmscan PRIVATE common PkgConfig::DECODERS)
# lcmscan limits its own processor time, so even a debug build of it must be optimised.
target_compile_options(lcmscan PRIVATE -O2)
add_dependencies(lcmstation lcmscan)

set(LCM_CHART_JS /usr/share/javascript/chart.js/chart.min.js CACHE FILEPATH "Chart.js 3, as the service will find it")
target_compile_definitions(station PRIVATE CHART_JS="${LCM_CHART_JS}")
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/lcmstation)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/web ${CMAKE_BINARY_DIR}/share/lcmstation/web SYMBOLIC)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/http/api ${CMAKE_BINARY_DIR}/share/lcmstation/openapi SYMBOLIC)
install(DIRECTORY web DESTINATION share/lcmstation)
install(DIRECTORY http/api/ DESTINATION share/lcmstation/openapi FILES_MATCHING PATTERN *.yaml)
