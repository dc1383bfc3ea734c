dabdb_test(docs)
add_dependencies(test_docs dabdb dabdb-verify dabdb_shared)

set(flags -std=c11 -Wall -Wextra -Werror)
if(DABDB_SANITIZE)
    list(APPEND flags -fsanitize=${DABDB_SANITIZE} -fno-sanitize-recover=all)
endif()
list(JOIN flags " " flags)
target_compile_definitions(test_docs PRIVATE EXAMPLE_COMPILER="${CMAKE_C_COMPILER} ${flags}")
