add_executable(generate_schemas generator/descriptors.c generator/main.c generator/outline.c)
target_link_libraries(generate_schemas PRIVATE station)

add_custom_target(schemas
    COMMAND generate_schemas ${CMAKE_CURRENT_SOURCE_DIR}/outlines ${CMAKE_CURRENT_SOURCE_DIR} VERBATIM)

file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_BINARY_DIR}/share/lcmstation/schemas SYMBOLIC)
install(FILES recipe.schema.json bench.schema.json profile.schema.json DESTINATION share/lcmstation/schemas)
