# dabdb and dabdb-verify, with their man pages and completion. They see only the public headers, and
# hold the library statically so that they start quickly and run wherever they are installed.

# Makes an object library of the C files in a folder, apart from its main.c.
function(dabdb_command_parts folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    add_library(dabdb_${folder}_parts OBJECT ${sources})
    target_include_directories(dabdb_${folder}_parts PUBLIC .)
    target_link_libraries(dabdb_${folder}_parts PUBLIC dabdb_static)
    dabdb_strict_warnings(dabdb_${folder}_parts)
endfunction()

# Makes a program of a folder's main.c, its parts, and those of the folders named after it.
function(dabdb_program target folder)
    add_executable(${target} ${folder}/main.c)
    foreach(parts console ${folder} ${ARGN})
        target_link_libraries(${target} PRIVATE dabdb_${parts}_parts)
    endforeach()
    target_link_libraries(${target} PRIVATE dabdb_static_sanitizers)
    target_link_options(${target} PRIVATE LINKER:--as-needed)
    dabdb_strict_warnings(${target})
endfunction()

foreach(folder console cli verify manual)
    dabdb_command_parts(${folder})
endforeach()
dabdb_program(dabdb cli)
dabdb_program(dabdb-verify verify)
dabdb_program(dabdb_generate_manual manual cli verify)
set_target_properties(dabdb_generate_manual PROPERTIES
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(manual ${PROJECT_BINARY_DIR}/manual)
set(completion ${CMAKE_CURRENT_SOURCE_DIR}/manual/completion.bash)
add_custom_command(
    OUTPUT ${manual}/dabdb.1 ${manual}/dabdb-verify.1 ${manual}/dabdb.bash
    COMMAND ${CMAKE_COMMAND} -E make_directory ${manual}
    COMMAND dabdb_generate_manual ${manual}/dabdb.1 ${manual}/dabdb-verify.1 ${manual}/table.bash
    COMMAND ${CMAKE_COMMAND} -E cat ${completion} ${manual}/table.bash > ${manual}/dabdb.bash
    DEPENDS dabdb_generate_manual ${completion} VERBATIM)
add_custom_target(dabdb_manual DEPENDS ${manual}/dabdb.1)

# As a subproject, only what the parent asks for is built.
if(NOT DABDB_INSTALL AND NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(dabdb dabdb-verify dabdb_console_parts dabdb_cli_parts dabdb_verify_parts
                          dabdb_manual_parts dabdb_generate_manual PROPERTIES EXCLUDE_FROM_ALL ON)
else()
    set_target_properties(dabdb_manual PROPERTIES EXCLUDE_FROM_ALL OFF)
endif()
